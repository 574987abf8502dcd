"""The holes of one file's outlines, among the other obstacles of a case.

The later obstacle wins where two overlap, and a hole is an obstacle. Left so, a ring would erase its core,
and make a gap in the slab that it lies on.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scatres.files.read.bodies import HOLE, OUTSIDE, SAME, figure_of, is_inside
from scatres.files.read.keys import PHYSICS_KEYS, Description
from scatres.files.read.messages import listed
from scatres.problem.solids.shapes import SOLIDS


@dataclass(eq=False)
class _Obstacle:
    """An obstacle's `table`, and the `number` of the table in the case that it came from."""

    table: Description
    number: int

    @cached_property
    def figure(self) -> Any:
        return figure_of(self.table)

    @property
    def material(self) -> Description:
        return {key: self.table[key] for key in PHYSICS_KEYS if key in self.table}


def _opened(hole: _Obstacle, earlier: list[_Obstacle]) -> tuple[list[_Obstacle], list[_Obstacle]]:
    """Give a hole the material that it lies on, and find the `earlier` obstacles inside it and across it."""
    area, inside, cut = hole.figure, list[_Obstacle](), list[_Obstacle]()
    for part in (part for part in earlier if part.figure.intersects(area)):
        figure = part.figure
        if is_inside(figure, area) and figure.area <= (1 + SAME) * area.area:
            inside.append(part)
        elif is_inside(area, figure):
            hole.table = {
                key: hole.table[key] for key in hole.table if key not in PHYSICS_KEYS
            } | part.material
            inside, cut = [], []
        elif figure.intersection(area).area > OUTSIDE * area.area or figure.crosses(area):
            cut.append(part)
    return inside, cut


def with_open_holes(groups: Sequence[Sequence[Description]]) -> tuple[list[Description], list[str]]:
    """The obstacles of all groups, so that earlier ones show through the holes of later ones; and notes."""
    placed, notes = list[_Obstacle](), []
    is_plane = not any(table["shape"] in SOLIDS for group in groups for table in group)
    for number, group in enumerate(groups, 1):
        parts, added = [_Obstacle(table, number) for table in group], []
        for part in parts:
            inside, cut = list[_Obstacle](), list[_Obstacle]()
            if placed and is_plane and part.material == HOLE != parts[0].material:
                inside, cut = _opened(part, placed)
                placed = [other for other in placed if other not in inside]
            is_filled = any(other.figure.area >= (1 - SAME) * part.figure.area for other in inside)
            added += inside if is_filled else [part, *inside]
            notes += [
                f"a hole in the case's obstacle {number} also cuts into its obstacle {p.number}" for p in cut
            ]
        placed += added
    became = [
        f"{number} became {listed([str(i) for i, part in enumerate(placed, 1) if part.number == number])}"
        for number in range(1, len(groups) + 1)
    ]
    notes.append(f"each outline and hole counts as an obstacle: the case's obstacle {'; '.join(became)}")
    return [part.table for part in placed], notes
