"""The polygons that are left to be filled with cells, between the edges and the cells already laid."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from scatres.errors import SolverError
from scatres.problem.array_types import Indices, Points
from scatres.problem.geometry.arcs import as_xy
from scatres.problem.geometry.network import VOID, following, simple_loops, swept, walks


class Pocket(NamedTuple):
    """A connected polygon of one `material`: `loops` of vertices, the rim first, and `screens` inside it."""

    material: int
    loops: list[list[int]]
    screens: list[list[int]]


def _open_halves(
    ends: Indices, sides: Indices, cells: Indices, materials: Indices
) -> dict[tuple[int, int], int]:
    """The segments from one vertex to another that have unfilled space on their left, with its material."""
    halves = np.column_stack([ends.ravel(), ends[:, ::-1].ravel(), sides.ravel()]).tolist()
    found = {(a, b): material for a, b, material in halves if material != VOID}
    for (a, b, c), material in zip(cells.tolist(), materials.tolist(), strict=True):
        for tail, head in ((a, b), (b, c), (c, a)):
            if found.pop((tail, head), None) is None:
                found[head, tail] = material
    return found


def _walks(points: Points, halves: dict[tuple[int, int], int]) -> Iterator[tuple[int, list[int]]]:
    """The material and the vertices of each closed walk that has unfilled space on its left."""
    ends = np.array([pair for pair in halves if pair[0] < pair[1] or pair[::-1] not in halves])
    tails = ends.ravel().tolist()
    for walk in walks(following(ends, np.angle(np.diff(points[ends]) * [1, -1]))):
        material, *others = {halves.get((tails[half], tails[half ^ 1]), VOID) for half in walk}
        if others:
            raise SolverError("the outlines' edges cross each other; widen their thinnest parts")
        if material != VOID:
            yield material, [tails[half] for half in walk]


def pockets(
    points: Points, ends: Indices, sides: Indices, cells: Indices, materials: Indices
) -> list[Pocket]:
    """What the counterclockwise `cells` leave of the faces between straight edges with these `sides`."""

    def area(loop: list[int]) -> float:
        return swept(points[loop] - points[loop[0]])

    rimmed, islands = list[Pocket](), list[Pocket]()
    for material, walk in _walks(points, _open_halves(ends, sides, cells, materials)):
        parts = [[walk[step] for step in loop] for loop in simple_loops(walk)]
        loops = sorted((loop for loop in parts if len(loop) > 2), key=area, reverse=True)
        pocket = Pocket(material, loops, [loop for loop in parts if len(loop) == 2])
        (rimmed if loops and area(loops[0]) > 0 else islands).append(pocket)
    rimmed.sort(key=lambda pocket: area(pocket.loops[0]))
    rims = [shapely.Polygon(as_xy(points[pocket.loops[0]])) for pocket in rimmed]
    for material, loops, screens in islands:
        spot = points[(loops or screens)[0][0]]
        for pocket, rim in zip(rimmed, rims, strict=True):
            if pocket.material == material and shapely.contains_xy(rim, spot.real, spot.imag):
                pocket.loops.extend(loops)
                pocket.screens.extend(screens)
                break
        else:
            raise SolverError("an outline lies in no face of its medium; widen the thinnest parts")
    return rimmed
