"""The files that hold a case's obstacles and materials, read into its tables."""

import os
import warnings
from pathlib import Path

from scatres.errors import InputError
from scatres.files.read.bodies import obstacles_of
from scatres.files.read.cad.sheet import read_drawing
from scatres.files.read.case import build_shape, physics_of
from scatres.files.read.foreign import refuse_foreign
from scatres.files.read.holes import with_open_holes
from scatres.files.read.keys import DRAWING_KEYS, Description
from scatres.files.read.messages import at, counted, listed
from scatres.files.read.optical import read_index_table
from scatres.files.read.optical.database import table_named
from scatres.files.read.outlines.points import read_points
from scatres.files.read.text import read_text
from scatres.problem.materials.physics import Physics

POINT_FILES = (".csv", ".dat", ".tsv", ".txt", ".xy", ".xyz", ".json", ".geojson", ".wkt")
DRAWINGS = (".dxf", ".svg")
SOLID_FILES = (".step", ".stp", ".brep", ".stl")
MESH_FILES = (".geo", ".msh", ".xdmf", ".xmf")

# Tables of obstacles, and notes on how they were read.
Obstacles = tuple[list[Description], list[str]]


def beside(case: Path, key: str, name: object) -> Path:
    if not isinstance(name, str) or "\0" in name:
        raise InputError(f"{key} must be a path in quotes, not {name!r}")
    return case.parent / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111 (never raises)


def _solids(path: Path, shared: Description, unit: object) -> Obstacles:
    from scatres.files.read.solids import read_solid, step  # plane problems need none of its imports

    tables = read_solid(path)
    axes = zip(*(point for table in tables for point in table["points"]), strict=True)
    spans = (f"{name} from {min(own):.6g} to {max(own):.6g}" for name, own in zip("xyz", axes, strict=True))
    notes = [f"read {path.name}: {counted(len(tables), 'solid')}; {', '.join(spans)}"]
    if path.suffix.lower() in (".step", ".stp"):
        note, warning = step.unit_remarks(path, unit, shared.get("scale", 1))
        notes += [f"{path.name}: {text}" for text in (note, warning) if text]
        if warning:
            warnings.warn(notes[-1], stacklevel=2)
    return [table | shared for table in tables], notes


def read_obstacles(path: Path, given: Description, unit: object) -> Obstacles:
    """The obstacles in a file of points, a drawing or a solid, each with the keys that are `given`."""
    suffix, picks = path.suffix.lower(), {key: given[key] for key in DRAWING_KEYS if key in given}
    shared = {key: value for key, value in given.items() if key not in ("shape", "file", *picks)}
    if suffix in MESH_FILES:
        raise InputError(f'is a mesh; name it at the top of the case, as mesh = "{path.name}"')
    refuse_foreign(path)
    if given.get("shape") == "solid":
        return _solids(path, shared, unit)
    if suffix in SOLID_FILES:
        raise InputError('is a solid, and no outline; write shape = "solid"')
    if suffix in DRAWINGS:
        return obstacles_of(read_drawing(path, **picks), path.name, shared)
    if picks:
        raise InputError(f"is a list of points, and only a .dxf or .svg drawing takes {listed(picks)}")
    return obstacles_of(read_points(read_text(path)), path.name, shared)


def _with_index_table(case: Path, table: Description) -> Description:
    """The table, with the rows of the file or the material that its permittivity names, if it names one."""
    model = table.get("permittivity")
    if not isinstance(model, dict) or not model.keys() & {"file", "material"}:
        return table
    key, *others = (key for key in ("file", "material", "table", "formula") if key in model)
    if others:
        raise InputError(f"permittivity has both a {key} and a {others[0]}; remove one")
    found = read_index_table(beside(case, key, model[key])) if key == "file" else table_named(model[key])
    return table | {"permittivity": {own: model[own] for own in model if own != key} | found.described()}


def with_files(case: Path, description: Description, unit: object) -> Description:
    """The description with what its obstacles' and groups' files hold, in place of their names."""
    kind = "group" if "mesh" in description else "obstacle"
    groups, notes = [], list[str]()
    for number, given in enumerate(description.get(kind, []), 1):
        with at(f"{kind} {number}"):
            tables = [_with_index_table(case, given)]
            if "file" in given:
                with at(file := beside(case, "file", given["file"])):
                    tables, own = read_obstacles(file, tables[0], unit)
                notes += own
            groups.append(tables)
    tables = [table for group in groups for table in group]
    if len(tables) > len(groups):
        # The numbers are about to change, so faults are sought while they are still the user's.
        for number, group in enumerate(groups, 1):
            with at(f"obstacle {number}"):
                Physics(**physics_of(group[0]))
                build_shape(group[0])
        tables, own = with_open_holes(groups)
        notes += own
    return description | {kind: tables, "notes": list(dict.fromkeys(notes))}
