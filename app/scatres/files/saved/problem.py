"""A problem as JSON data, laid out like a case file, and back."""

import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scatres.files.read.case import build_case, physics_of
from scatres.files.read.keys import PHYSICS_KEYS, PROBLEM_KEYS, SHAPES, SMOOTHED, Description, keys_of
from scatres.problem.geometry.shapes import as_xy
from scatres.problem.kind import Kind
from scatres.problem.materials.permittivity import Permittivity
from scatres.problem.materials.physics import Medium, Physics, is_penetrable, medium_of
from scatres.problem.obstacles import Problem
from scatres.problem.solids.shapes import Solid
from scatres.problem.units import Units

# An outline that is kept only to be drawn may stray by this share of its size: less than a pixel.
DRAWN = 2e-4
FUNCTION = "function"
KINDS = {kind: {"shape": name} for name, kind in SHAPES.items()} | {
    kind: {"shape": name, "smooth": True} for name, kind in SMOOTHED.items()
}


@dataclass(frozen=True, repr=False)
class UnsavedProblem:
    """Stands for a problem that a file cannot hold whole. A likeness of it would have other values."""

    description: Description = field(hash=False)

    @property
    def polarization(self) -> str | None:
        return self.description.get("polarization")

    @property
    def media(self) -> dict[int, Medium] | None:
        """By material, as in a scene; None if one of them was a function."""
        told = self.description
        tables = told["obstacle" if "obstacle" in told else "group"]
        if any(table.get(key) == FUNCTION for table in tables for key in PHYSICS_KEYS):
            return None
        wave = Kind.named(polarization=self.polarization).wave
        units = Units.checked(told.get("unit"), wave.light, told.get("background"), None)
        parts = enumerate((Physics(**physics_of(table)) for table in tables), 1)
        return {0: Medium()} | {n: medium_of(p, wave, units) for n, p in parts if is_penetrable(p)}

    def __repr__(self) -> str:
        return f"<a problem saved without {', '.join(self.description['unsaved'])}>"


def _drawn(outline: NDArray[np.float64]) -> list[list[float]]:
    line = shapely.simplify(shapely.LineString(outline), DRAWN * np.ptp(outline, axis=0).max())
    return shapely.get_coordinates(line).tolist()


def _given(source: Any, keys: tuple[str, ...]) -> Description:
    return {key: value for key in keys if (value := getattr(source, key)) is not None}


def _shape(shape: Any) -> Description:
    if type(shape) not in KINDS:
        return {
            "shape": FUNCTION,
            **({} if isinstance(shape, Solid) else {"outline": _drawn(shape.outline())}),
        }
    return KINDS[type(shape)] | _given(shape, keys_of(type(shape)))


def _physics(part: Physics) -> Description:
    def plain(value: Any) -> Any:
        if isinstance(value, Permittivity):
            return value.described()
        if isinstance(value, numbers.Complex):
            return [float(value.real), float(value.imag)] if value.imag else float(value.real)
        return FUNCTION if callable(value) else value

    return {key: plain(value) for key, value in _given(part, PHYSICS_KEYS).items()}


def describe_problem(problem: Any) -> Description:
    """The problem as plain data. `unsaved`, if it is there, lists the parts that are missing from it."""
    if isinstance(problem, UnsavedProblem):
        return problem.description
    description: Description = {"polarization": problem.polarization} | _given(problem, PROBLEM_KEYS)
    if problem.scene.space.plane:
        del description["space"]
    if problem.notes:
        description["notes"] = list(problem.notes)
    if isinstance(problem, Problem):
        description["obstacle"] = [_shape(part.shape) | _physics(part) for part in problem.obstacles]
        parts = {f"obstacle {number}": table for number, table in enumerate(description["obstacle"], 1)}
        unsaved = []
    else:
        parts = {f"group {group.name!r}": _physics(group) for group in problem.groups}
        description["group"] = [{"name": group.name} | _physics(group) for group in problem.groups]
        description["boundary"] = problem.boundary
        if layout := getattr(problem.scene.geometry, "layout", None):
            description["outlines"] = [_drawn(as_xy(outline)) for outline in layout.outlines]
        unsaved = ["the file or mesh that gave its geometry"]
    for name, table in parts.items():
        unsaved += [f"the function for the {key} of {name}" for key in table if table[key] == FUNCTION]
    return description | ({"unsaved": unsaved} if unsaved else {})


def restore_problem(description: Description) -> tuple[Any, list[str]]:
    """The problem, and a note if it could not be restored."""
    if "unsaved" not in description:
        return build_case(description).problem, []
    note = (
        f"the problem was saved without {', '.join(description['unsaved'])}; the values and modes are whole, "
        "but to solve it again you need its source"
    )
    return UnsavedProblem(description), [note]
