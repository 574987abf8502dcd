"""The keys of a case file. They are the fields of the classes that it describes."""

import dataclasses
from typing import Any

from scatres.errors import InputError
from scatres.files.read.messages import at, closest, unknown
from scatres.files.read.source import check_source
from scatres.problem.geometry import shapes
from scatres.problem.geometry.bezier import Bezier
from scatres.problem.geometry.spline import OpenSpline, Spline
from scatres.problem.materials.physics import BOUNDARIES, Physics
from scatres.problem.meshed import Group, MeshProblem
from scatres.problem.obstacles import Problem
from scatres.problem.settings import Settings
from scatres.problem.solids.shapes import SOLIDS

Description = dict[str, Any]


def keys_of(kind: type, without: tuple[str, ...] = ()) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.init and field.name not in without)


def _required(kind: type) -> tuple[str, ...]:
    fields = dataclasses.fields(kind)
    return tuple(
        field.name for field in fields if field.default is field.default_factory is dataclasses.MISSING
    )


SHAPES: dict[str, type] = {**shapes.SHAPES, "bezier": Bezier, **SOLIDS}
# What `smooth = true` makes of a shape.
SMOOTHED: dict[str, type] = {"polygon": Spline, "polyline": OpenSpline}
# The keys that say what to take from a drawing.
DRAWING_KEYS = ("layer", "id", "join")
SHAPE_KEYS = {name: keys_of(kind) for name, kind in SHAPES.items()} | {
    **{name: (*keys_of(kind), "smooth") for name, kind in SMOOTHED.items()},
    "outline": (*keys_of(shapes.Shape), "file", "smooth", *DRAWING_KEYS),
    "solid": (*keys_of(SOLIDS["solid"]), "file"),
}
REQUIRED = {name: _required(kind) for name, kind in SHAPES.items()} | {"outline": ("file",), "solid": ()}
PHYSICS_KEYS = keys_of(Physics)
MEDIUM_KEYS = keys_of(Physics, without=("boundary", "admittance"))
OPTION_KEYS = ("region", *keys_of(Settings))
# What a problem takes besides its parts, such as its polarization.
PROBLEM_KEYS = keys_of(Problem, without=("obstacles", "notes"))
MESH_PROBLEM_KEYS = keys_of(MeshProblem, without=("mesh", "groups", "cell_tags", "facet_tags", "notes"))
TOP_KEYS = ("obstacle", "source", *PROBLEM_KEYS, *OPTION_KEYS)
MESH_KEYS = ("mesh", "group", "source", *MESH_PROBLEM_KEYS, *OPTION_KEYS)


def _check_obstacle(table: Description) -> None:
    if "shape" not in table:
        for key in table:
            if closest(key, ["shape"]) and key != "scale":
                raise unknown("key", key, ["shape"])
        raise InputError(f'has no shape; add one of {", ".join(SHAPE_KEYS)}, such as shape = "disk"')
    shape = table["shape"]
    if not isinstance(shape, str) or shape not in SHAPE_KEYS:
        raise unknown("shape", shape, SHAPE_KEYS)
    known = ("shape", *SHAPE_KEYS[shape], *PHYSICS_KEYS)
    for key in table:
        if key in known:
            continue
        owners = [name for name, keys in SHAPE_KEYS.items() if key in keys]
        if owners:
            raise InputError(
                f"{key} belongs to the shape {' or '.join(owners)}; "
                f"{shape} takes {', '.join(SHAPE_KEYS[shape])}"
            )
        if key in TOP_KEYS:
            raise InputError(f"{key} belongs to the whole case; move it above the first [[obstacle]]")
        raise unknown("key", key, known)
    for key in REQUIRED[shape]:
        if key not in table:
            raise InputError(f"the shape {shape} needs {' and '.join(REQUIRED[shape])}; add {key}")
    if shape == "solid" and ("file" in table) == ("points" in table):
        raise InputError('the shape solid needs either a file, such as file = "part.step", or points')
    if not isinstance(table.get("smooth", False), bool):
        raise InputError(f"smooth must be true or false, without quotes, not {table['smooth']!r}")
    _check_boundary(table)


def _check_boundary(table: Description) -> None:
    if table.get("boundary", "hard") not in BOUNDARIES:
        raise unknown("boundary", table["boundary"], BOUNDARIES)


def _check_group(table: Description) -> None:
    for key in table:
        if key in MESH_KEYS and key not in PHYSICS_KEYS:
            raise InputError(f"{key} belongs to the whole case; move it above the first [[group]]")
        if key not in keys_of(Group):
            raise unknown("key", key, keys_of(Group))
    if "name" not in table:
        raise InputError('has no name; add the physical group\'s name or number, such as name = "rim"')
    if len(table) == 1:
        raise InputError(
            'says nothing; add a boundary, such as boundary = "soft", or a medium, such as index = 2'
        )
    _check_boundary(table)


def _check_mesh_keys(description: Description) -> None:
    for key in description:
        if key == "obstacle":
            raise InputError(
                "has both a mesh and an [[obstacle]]; draw the obstacle in the mesh, or drop the mesh"
            )
        if key not in MESH_KEYS:
            if key in keys_of(Group):
                raise InputError(f"{key} belongs to a group; move it below a [[group]] line")
            raise unknown("key", key, MESH_KEYS)
    _check_boundary(description)
    tables = description.get("group", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("begin each group with [[group]], in double brackets")
    for number, table in enumerate(tables, 1):
        with at(f"group {number}"):
            _check_group(table)


def check_keys(description: Description) -> None:
    """Refuse a description with a key that is unknown, misplaced or missing."""
    if "source" in description:
        check_source(description["source"], (*TOP_KEYS, *MESH_KEYS))
    if "mesh" in description:
        return _check_mesh_keys(description)
    for key in description:
        if closest(key, (*TOP_KEYS, "mesh")) == "mesh":
            raise unknown("key", key, ["mesh"])
    if "group" in description:
        raise InputError('has a [[group]] and no mesh; put a line such as mesh = "part.msh" at its top')
    for key in description:
        if key in TOP_KEYS:
            continue
        if key in ("shape", *PHYSICS_KEYS) or any(key in keys for keys in SHAPE_KEYS.values()):
            raise InputError(f"{key} belongs to an obstacle; move it below an [[obstacle]] line")
        raise unknown("key", key, TOP_KEYS)
    tables = description.get("obstacle")
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError("needs one or more obstacles; begin each with [[obstacle]], in double brackets")
    for number, table in enumerate(tables, 1):
        with at(f"obstacle {number}"):
            _check_obstacle(table)
