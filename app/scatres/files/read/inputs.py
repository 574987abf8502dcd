"""From an INPUT, which is a built-in name or a file, to a description and on to a case."""

import os
import tomllib
from pathlib import Path
from typing import Any

from scatres.errors import InputError
from scatres.files import BUILT_IN
from scatres.files.read.case import Case, build_case
from scatres.files.read.foreign import refuse_foreign
from scatres.files.read.gmsh.geo import read_geo
from scatres.files.read.gmsh.msh import read_msh
from scatres.files.read.keys import MEDIUM_KEYS, PROBLEM_KEYS, SMOOTHED, Description, check_keys
from scatres.files.read.linked import (
    DRAWINGS,
    MESH_FILES,
    POINT_FILES,
    SOLID_FILES,
    beside,
    read_obstacles,
    with_files,
)
from scatres.files.read.messages import at, closest, unknown
from scatres.files.read.text import read_text
from scatres.files.read.xdmf import read_xdmf
from scatres.problem.solids.shapes import SOLIDS

SUFFIXES = (".toml", *POINT_FILES, *DRAWINGS, *MESH_FILES, *SOLID_FILES)
NO_WALLS = "has only penetrable obstacles, which have no boundary; leave it out"


def _mesh(path: Path, space: object) -> Any:
    refuse_foreign(path)
    suffix = path.suffix.lower()
    if suffix not in MESH_FILES:
        raise InputError(f"is no kind of mesh that scatres reads; give one of {', '.join(MESH_FILES)}")
    if str(space).strip().lower() == "3d":
        from scatres.files.read.solids import read_volume_mesh  # plane meshes need none of its imports

        return read_volume_mesh(path)
    if suffix not in (".geo", ".msh"):
        return read_xdmf(path)
    return read_geo(path) if suffix == ".geo" else read_msh(path)


def read_mesh(path: str | os.PathLike[str], *, space: str = "plane") -> Any:
    """Read the geometry of a `MeshProblem`.

    Args:
        path: A gmsh `.msh` or `.geo` file, or an `.xdmf` mesh. A `.geo` is a script, and gmsh runs it.
        space: That of the problem. With "3d" the file has volumes, and else surfaces in the xy-plane.

    Example:
        >>> problem = MeshProblem(read_mesh("meshes/square.geo"), boundary="soft")
    """
    with at(path):
        return _mesh(Path(path), space)


def _from_toml(path: Path, overrides: Description) -> Description:
    try:
        description = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"is not valid TOML: {error}. Write each key once, text in straight quotes, "
            "numbers like 0.5 or 1e-8, and paths with /"
        ) from None
    check_keys(description)
    if "mesh" in description:
        with at(file := beside(path, "mesh", description["mesh"])):
            description["mesh"] = _mesh(file, (description | overrides).get("space"))
    return with_files(path, description, (description | overrides).get("unit"))


def _read(source: str | os.PathLike[str], overrides: Description) -> Description:
    if source in BUILT_IN:
        return {"obstacle": [{"shape": source}]}
    path = Path(source)
    suffix = path.suffix.lower()
    if suffix == ".toml":
        return _from_toml(path, overrides)
    if suffix in MESH_FILES:
        return {"mesh": _mesh(path, overrides.get("space"))}
    if suffix in SUFFIXES:
        shape = "solid" if suffix in SOLID_FILES else "outline"
        tables, notes = read_obstacles(path, {"shape": shape}, overrides.get("unit"))
        return {"obstacle": tables, "notes": notes}
    refuse_foreign(path)
    match = None if suffix else closest(path.name, BUILT_IN)
    raise InputError(
        f"is no built-in shape ({', '.join(BUILT_IN)}) and no kind of file that scatres reads "
        f"({', '.join(SUFFIXES)}); " + (f"did you mean {match!r}?" if match else "give one of these")
    )


def describe(
    source: str | os.PathLike[str], *, boundary: str | None = None, smooth: bool = False, **overrides: Any
) -> Description:
    """The input as data laid out like a case file, with the contents of the files it names."""
    for key in overrides.keys() - PROBLEM_KEYS:
        raise unknown("keyword", key, ("boundary", "smooth", *PROBLEM_KEYS))
    with at(source):
        overrides = {key: value for key, value in overrides.items() if value is not None}
        description = _read(source, overrides) | overrides
        tables = description.get("obstacle", []) + description.get("group", [])
        if any(table.get("shape") in SOLIDS for table in tables):
            description.setdefault("space", "3d")
        if boundary is not None:
            walls = [table for table in tables if not table.keys() & MEDIUM_KEYS]
            walls += [description] if "mesh" in description else []
            if not walls:
                raise InputError(NO_WALLS)
            for table in walls:
                table["boundary"] = boundary
                if boundary != "impedance":
                    table.pop("admittance", None)
        if smooth:
            polygons = [table for table in tables if table.get("shape") in SMOOTHED]
            if not polygons:
                raise InputError("has no outline, polygon or polyline to smooth; leave smoothing out")
            for table in polygons:
                table["smooth"] = True
    return description


def read_case(
    source: str | os.PathLike[str], *, boundary: str | None = None, smooth: bool = False, **overrides: Any
) -> Case:
    """Read a built-in name, a case file, an outline, a drawing, a solid or a mesh.

    Args:
        source: One of "disk", "square", "lshape" and "kite", or the path of a file.
        boundary: Replaces the condition on every obstacle that is not penetrable.
        smooth: Puts a spline through the points of every outline, polygon and polyline.
        **overrides: Keywords of `Problem`, such as `polarization`, `space` or `unit`. Each replaces the
            file's key of that name, unless it is None.

    Returns:
        The `problem`, whose `notes` say what was read, the `options` that the file sets for `solve`, and
        its `source` for `scatter`, or None.

    Example:
        >>> case = read_case("square", boundary="soft")
        >>> spectrum = solve(case.problem, **case.options)
    """
    description = describe(source, boundary=boundary, smooth=smooth, **overrides)
    with at(source):
        case = build_case(description)
        if boundary and not case.problem.scene.geometry.has_walls:
            raise InputError(NO_WALLS)
        return case
