"""Conditions and media for the groups of a mesh."""

import difflib
import numbers
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Indices
from scatres.problem.drawings.drawing import CURVE, KINDS, SURFACE, Drawing
from scatres.problem.materials.physics import Physics, is_penetrable
from scatres.problem.values import store


@dataclass(frozen=True)
class Group(Physics):
    """A part of a mesh, and what it is made of: a wall's condition, or a medium.

    Args:
        name: The name or number of a gmsh physical group, or a value of a DOLFINx mesh's tags.
        boundary: For facets: "hard", "soft", "impedance" or "conductor".
        admittance: For facets: the β of ∂u/∂ν + ikβu = 0. Re β > 0 absorbs.
        index: For cells: the refractive index. Im n > 0 absorbs.
        permittivity: For cells: its square, or a dispersive model as for an `Obstacle`.
        density: For cells: relative to the open medium's.
        sound_speed: For cells: relative to the open medium's. Im c < 0 absorbs.

    Example:
        >>> groups = [Group("core", index=3), Group(12, admittance=0.2)]
    """

    name: str | int

    def __post_init__(self) -> None:
        if isinstance(self.name, bool) or not isinstance(self.name, str | numbers.Integral):
            raise InputError(
                f"a group needs the name or the number that it has in the mesh, not {self.name!r}"
            )
        if not isinstance(self.name, str):
            store(self, name=int(self.name))
        super().__post_init__()


def _dimension(group: Group) -> int:
    return SURFACE if is_penetrable(group) else CURVE


def numbers_of(group: Group, present: dict[int, str]) -> set[int]:
    """Those of the `present` groups that have its name, or else its number."""
    named = {number for number, called in present.items() if called == repr(group.name)}
    return named or {number for number in present if str(number) == str(group.name)}


def _missing(drawing: Drawing, group: Group) -> InputError:
    dimension = _dimension(group)
    other = CURVE + SURFACE - dimension
    known = drawing.groups(dimension).values()
    match = difflib.get_close_matches(repr(group.name), known, 1, 0.7)
    remedy = f"use one of {', '.join(known)}" if known else f"put the {KINDS[dimension]} in a group"
    if numbers_of(group, drawing.groups(other)):
        takes = "a boundary condition" if other == CURVE else "a medium"
        return InputError(
            f"group {group.name!r} holds {KINDS[other]}, which take {takes}; give one, or {remedy}"
        )
    return InputError(
        f"the mesh has no group of {KINDS[dimension]} called {group.name!r}; "
        + (f"did you mean {match[0]}?" if match else remedy)
    )


def owners(drawing: Drawing, groups: Sequence[Group], dimension: int) -> Indices:
    """For each label of curves or of surfaces, the group (from 1) that it falls to, or 0."""
    result = np.zeros(len(drawing.labels), int)
    used = np.isin(np.arange(len(result)), drawing.marks if dimension == CURVE else drawing.sides)
    for number, group in enumerate(groups, 1):
        if _dimension(group) != dimension:
            continue
        if not (wanted := numbers_of(group, drawing.groups(dimension))):
            raise _missing(drawing, group)
        held = used & np.array([not wanted.isdisjoint(label) for label in drawing.labels])
        if earlier := result[held].max():
            raise InputError(
                f"groups {groups[earlier - 1].name!r} and {group.name!r} share {KINDS[dimension]}; "
                "give each part of the mesh one condition or medium"
            )
        result[held] = number
    return result
