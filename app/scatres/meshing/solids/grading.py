"""Grade the mesh toward singular edges and vertices: draw the nodes toward them, and cut thin layers.

Drawing the nodes costs no unknowns, so it comes first. Singular edges form ridges, which end at corners. A
layer's cells are as long as the coarse ones along its ridge, and it tapers to a point at each corner, so it
adds only two to six cells for each that it cuts.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scatres.meshing.cells.grading import Subdivision
from scatres.meshing.solids.bisection import split
from scatres.meshing.solids.bulges import rows_in
from scatres.meshing.solids.graded import Graded
from scatres.meshing.solids.polytopes import LevelSet, cut
from scatres.meshing.solids.singular import Singularities, Singularity
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.problem.solids.polyhedra import components

# Each layer is this share of the last before the nodes are drawn in, and about its square afterwards.
RATIO = 0.3
# The error constants of the cells on an edge and of those at a vertex, measured on the cube.
EDGE_ERROR, VERTEX_ERROR = 0.26, 0.5
# Degree p resolves this share of a cell, over p², next to its end. A flatter slope than that gains little,
RESOLVED = 1.2
# and a flatter one than this is never taken: the nodes' own error would fold curved cells.
FLATTEST = 0.02
# A layer multiplies the cells, so it is cut only if the error would else be this many times the target.
WORTH_A_LAYER = 2.0
# Past this many layers, rounding in the stiffness outweighs the gain.
MOST_LAYERS = 8
# A ridge of one edge is halved if its slope is below this, since the middle of such an edge is drawn less.
STEEP = 0.25
# Where a cell folds all the same, the slopes at its vertices are made this many times steeper.
EASING = 2.0


class Grade(NamedTuple):
    """The number of `layers`, and the `slope` with which the map leaves the singularity. 1 draws nothing."""

    layers: int
    slope: float


def grade(singularity: Singularity, constant: float, degree: int, target: float) -> Grade:
    """What brings a singularity's error down to `target`.

    Cells of size h leave the error C (h/p²)^power (Gui and Babuška, 1986). Inside a cut at ρ, and with the
    slope μ, they act as if h were ρ (μ + ρ RESOLVED/p²).
    """
    size = (target / (constant * singularity.strength)) ** (1 / singularity.power) * degree**2
    if size >= 1:
        return Grade(0, 1.0)
    for layers in range(MOST_LAYERS + 1):
        blur = RATIO**layers * RESOLVED / degree**2
        slope, least = size / RATIO**layers - blur, max(blur, FLATTEST)
        if slope + blur >= (least + blur) / WORTH_A_LAYER ** (1 / singularity.power):
            break
    # Once a layer is paid for, the nodes are drawn in as far as is useful.
    return Grade(layers, least if layers else max(slope, least))


@dataclass(frozen=True)
class _Ridge:
    edges: list[tuple[int, int]]
    inner: set[int]
    ends: set[int]
    grade: Grade


def _ridges(edges: dict[tuple[int, int], Grade], passed: set[int]) -> list[_Ridge]:
    at: dict[int, list[int]] = defaultdict(list)
    for number, edge in enumerate(edges):
        for vertex in edge:
            at[vertex].append(number)
    inner = {vertex for vertex, met in at.items() if len(met) == 2 and vertex in passed}
    links = np.array([at[vertex] for vertex in inner], np.int64).reshape(-1, 2)
    members: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for edge, ridge in zip(edges, components(len(edges), links).tolist(), strict=True):
        members[ridge].append(edge)
    ridges = []
    for own in members.values():
        vertices = {vertex for edge in own for vertex in edge}
        finest = max((edges[edge] for edge in own), key=lambda one: (one.layers, -one.slope))
        ridges.append(_Ridge(own, vertices & inner, vertices - inner, finest))
    return ridges


def _shortcuts(mesh: Tetrahedra, ridges: list[_Ridge]) -> list[tuple[int, int]]:
    """The edges that must be halved: chords between a ridge's vertices, and ridges with no inner vertex."""
    on: dict[int, set[int]] = defaultdict(set)
    for number, ridge in enumerate(ridges):
        if ridge.grade.slope < STEEP:
            for vertex in ridge.inner | ridge.ends:
                on[vertex].add(number)
    own = {edge for ridge in ridges if ridge.inner for edge in ridge.edges}
    return [(a, b) for a, b in mesh.edges.tolist() if on[a] & on[b] and (a, b) not in own]


def _halved(ridge: _Ridge, middles: dict[tuple[int, int], int]) -> _Ridge:
    if ridge.inner or (middle := middles.get(ridge.edges[0])) is None:
        return ridge
    return _Ridge([(end, middle) for end in ridge.edges[0]], {middle}, ridge.ends, ridge.grade)


def _depths(own: Grade) -> list[float]:
    return [RATIO**layer for layer in range(1, own.layers + 1)]


def graded(mesh: Tetrahedra, found: Singularities, degree: int, target: float) -> Graded:
    """The mesh on which the singularities leave an error near `target`, for elements of `degree`."""
    edges = {edge: grade(one, EDGE_ERROR, degree, target) for edge, one in found.edges.items()}
    tips = {vertex: grade(one, VERTEX_ERROR, degree, target) for vertex, one in found.vertices.items()}
    ridges = _ridges({edge: own for edge, own in edges.items() if own.slope < 1}, found.passed)
    if not ridges and all(own.slope == 1 for own in tips.values()):
        return Graded.plain(mesh)
    shortcuts = _shortcuts(mesh, ridges)
    base = split(Subdivision.whole(mesh.cells), shortcuts, len(mesh.points))
    middles = {edge: number for number, edge in enumerate(shortcuts, len(mesh.points))}
    ridges = [_halved(ridge, middles) for ridge in ridges]

    cuts = [LevelSet({vertex: depth}, depth - 1) for vertex, own in tips.items() for depth in _depths(own)]
    slopes, passed = np.ones(len(mesh.points) + len(middles)), np.zeros(len(mesh.points) + len(middles), bool)
    slopes[list(tips)] = [own.slope for own in tips.values()]
    for ridge in ridges:
        ends = dict.fromkeys(ridge.ends, 0.0)
        cuts += [
            LevelSet(dict.fromkeys(ridge.inner, depth) | ends, depth - 1) for depth in _depths(ridge.grade)
        ]
        np.minimum.at(slopes, list(ridge.inner | ridge.ends), ridge.grade.slope)
        passed[list(ridge.inner)] = True
    parts = cut(Subdivision.whole(base.cells), cuts)

    pairs = np.sort(np.stack(np.broadcast_arrays(base.cells[:, :, None], base.cells[:, None]), axis=-1))
    singular = np.array([edge for ridge in ridges for edge in ridge.edges], np.int64).reshape(-1, 2)
    joined = rows_in(singular, pairs) >= 0
    # Along a ridge nothing is drawn toward its inner vertices.
    drawn = ~(joined & passed[base.cells][:, :, None]) & ~np.eye(4, dtype=bool)
    corners = base.cells[parts.parents]
    suspects = np.flatnonzero((slopes[corners] < 1).any(axis=1))
    while True:
        result = Graded(mesh, base, parts, (1 - slopes[base.cells])[:, :, None] * drawn, joined.astype(float))
        eased = np.unique(corners[result.folded(suspects, degree)])
        if not len(eased := eased[slopes[eased] < 1]):
            return result
        slopes[eased] = np.minimum(EASING * slopes[eased], 1)
        suspects = np.flatnonzero(np.isin(corners, eased).any(axis=1))
