"""Where the field is singular in space, and how strongly: along edges, and at vertices."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scatres.meshing.cells.triangulation import OUTER
from scatres.meshing.solids.bulges import EDGES, FACES
from scatres.meshing.solids.tetrahedra import Tetrahedra
from scatres.problem.array_types import Indices, Real
from scatres.problem.materials.physics import Medium, Wall

# A singularity weaker than this is the skin's own roughness.
FAINT = 1e-9
# An edge with less than this share of another's strength makes no corner with it.
MINOR = 1e-3
# The first zero of J₀. A soft cone that leaves the half-angle θ open has about the exponent this/θ - ½.
BESSEL_ZERO = 2.405
# The exponent at a hard vertex is at least about this: 0.84 on a cube, and 0.8 to 1 on cones.
HARD_VERTEX = 0.8
# An edge with a bulge above BENT counts this many times. Its nodes cannot be drawn in as far, and the rim of
# a round neck holds more of a resonator's energy than all its other edges.
CURVED_EDGE, BENT = 6.0, 1e-6
# Two edges meet in a corner if they turn by more than the angle with this cosine.
STRAIGHT_ON = 0.9


@dataclass(frozen=True)
class Singularity:
    """Within a share ρ of the coarse cells lies about `strength` · ρ^`power` of the mode's energy."""

    power: float
    strength: float


@dataclass(frozen=True, eq=False)
class Singularities:
    """Those of the coarse mesh's `edges`, by their ends, and of its `vertices`.

    The vertices that are `passed` lie within one smooth edge, and are no more singular than those.
    """

    edges: dict[tuple[int, int], Singularity]
    vertices: dict[int, Singularity]
    passed: set[int]


def _unit(vectors: Real) -> Real:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _spokes(mesh: Tetrahedra, at: Real, cells: Indices) -> Real:
    """At each point of each cell, the images [i, j] of the reference vectors from vertex i to vertex j."""
    rows = mesh.tangents(at, cells)
    corners = np.concatenate([0 * rows[:, :, :1], rows], axis=2)
    return corners[:, :, None] - corners[:, :, :, None]


def dihedral_angles(mesh: Tetrahedra, cells: Indices) -> Real:
    """Each cell's angle at the middle of each of its edges."""
    spokes, edge = _spokes(mesh, np.eye(4)[EDGES].mean(axis=1), cells), np.arange(6)
    (a, b), (c, d) = EDGES.T, EDGES[::-1].T
    first, second = (_unit(np.cross(spokes[:, edge, a, b], spokes[:, edge, a, end])) for end in (c, d))
    return np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), (first * second).sum(axis=-1))


def _rays(mesh: Tetrahedra, cells: Indices) -> Real:
    """For each vertex of each cell, the directions of its three edges."""
    vertex = np.arange(4)[:, None]
    return _unit(_spokes(mesh, np.eye(4), cells)[:, vertex, vertex, FACES])


def _solid_angles(rays: Real) -> Real:
    cosines = (rays * np.roll(rays, 1, axis=-2)).sum(axis=(-1, -2))
    return 2 * np.arctan2(np.abs(np.linalg.det(rays)), 1 + cosines)


def _contrast(media: list[Medium]) -> float:
    """From 0 where `a` is the same in all, to 1 where it differs as at a wall."""
    values = [medium.a for medium in media]
    if len(set(values)) == 1:
        return 0.0
    numbers = np.array([value for value in values if not callable(value)])
    if len(numbers) < len(values):
        return 1.0
    return float(
        min(1.0, (np.abs(numbers[:, None] - numbers) / np.abs(numbers[:, None] + numbers + 1e-300)).max())
    )


def _along_edge(wedges: Mapping[int, float], walls: list[Wall], contrast: float) -> Singularity:
    """A wedge of angle ω has the exponent π/ω between like walls, and half that between soft and other.

    On an interface it lies between π/ω of the widest wedge, for the greatest contrast, and 1.
    """
    exponent = np.pi / max(sum(wedges.values()) if walls else max(wedges.values()), 1e-3)
    if len({wall.soft for wall in walls}) > 1:
        exponent /= 2
    if not walls:
        exponent = 1 - contrast * (1 - min(exponent, 1))
    if contrast and (walls or len(wedges) > 2):  # a junction of materials can be as singular as it likes
        return Singularity(2 * min(exponent, 1 - contrast / 2), 1.0 if exponent < 1 else contrast**2)
    # Whole powers are polynomials, but for logarithms.
    strength = min(1.0, 3 * abs(exponent - round(exponent))) ** 2
    if len({wall.admittance for wall in walls}) > 1 and (exponent >= 1 or strength < 0.1):
        return Singularity(2 * min(exponent, 1), 0.1)
    return Singularity(2 * exponent, strength)


def _at_vertex(wedges: Mapping[int, float], walls: list[Wall], contrast: float) -> Singularity:
    """The vertex is taken for the tip of a cone with the same solid angle."""
    share = (sum(wedges.values()) if walls else max(wedges.values())) / (4 * np.pi)
    strength = float(np.clip(4 * (share - 0.5), 0, 1)) ** 2 * (1 if walls else contrast**2)
    if len({wall.soft for wall in walls}) > 1:
        return Singularity(1.5, 1.0)
    if walls and not walls[0].soft:
        return Singularity(2 * HARD_VERTEX + 1, strength)
    return Singularity(2 * BESSEL_ZERO / np.arccos(1 - 2 * np.clip(share, 0.1, 1)), strength)


def _gathered(
    mesh: Tetrahedra, on_triangles: Indices, on_cells: Indices, cells: Indices, angles: Real
) -> dict[int, tuple[dict[int, float], set[int]]]:
    """For each edge or vertex of the bodies, the angle that each material fills there, and the tags."""
    inner = np.intersect1d(mesh.skin_faces, np.flatnonzero(mesh.skin.tags != OUTER))
    found: dict[int, tuple[dict[int, float], set[int]]] = defaultdict(lambda: (defaultdict(float), set()))
    for items, tag in zip(on_triangles[inner].tolist(), mesh.skin.tags[inner].tolist(), strict=True):
        for item in items:
            found[item][1].add(tag)
    for row, column in np.argwhere(np.isin(on_cells[cells], list(found))).tolist():
        found[int(on_cells[cells[row], column])][0][int(mesh.materials[cells[row]])] += angles[row, column]
    return found


def _passes(leaving: list[tuple[Real, Singularity]]) -> bool:
    """Whether the edges that leave a vertex in these directions are one that goes straight on."""
    strongest = max(edge.strength for _, edge in leaving)
    rays = [ray for ray, edge in leaving if edge.strength > MINOR * strongest]
    return len(rays) == 2 and bool(rays[0] @ rays[1] < -STRAIGHT_ON)


def find_singularities(
    mesh: Tetrahedra, walls: Mapping[int, Wall], media: Mapping[int, Medium]
) -> Singularities:
    skin = mesh.skin
    cells = np.flatnonzero(np.isin(mesh.cells, skin.triangles[skin.tags != OUTER]).any(axis=1))
    rays = _rays(mesh, cells)
    kinds = (
        (_along_edge, skin.side_edges, mesh.skin_edges[mesh.cell_edges], dihedral_angles(mesh, cells)),
        (_at_vertex, skin.triangles, mesh.cells, _solid_angles(rays)),
    )
    found: list[dict[int, Singularity]] = [{}, {}]
    for result, (judge, on_triangles, on_cells, angles) in zip(found, kinds, strict=True):
        for item, (wedges, tags) in _gathered(mesh, on_triangles, on_cells, cells, angles).items():
            touching = [walls[tag] for tag in tags if tag in walls]
            singularity = judge(wedges, touching, _contrast([media[material] for material in wedges]))
            if singularity.strength > FAINT:
                result[item] = singularity
    weights = np.where(np.abs(skin.edge_bulges).max(axis=(1, 2)) > BENT, CURVED_EDGE, 1.0)
    edges = {
        (int(skin.edges[e, 0]), int(skin.edges[e, 1])): Singularity(one.power, weights[e] * one.strength)
        for e, one in found[0].items()
    }
    pairs = np.stack(np.broadcast_arrays(mesh.cells[cells, :, None], mesh.cells[cells][:, FACES]), axis=-1)
    leaving = {
        (a, b): ray
        for (a, b), ray in zip(pairs.reshape(-1, 2).tolist(), rays.reshape(-1, 3), strict=True)
        if (min(a, b), max(a, b)) in edges
    }
    met: dict[int, list[tuple[Real, Singularity]]] = defaultdict(list)
    for (a, b), ray in leaving.items():
        met[a].append((ray, edges[min(a, b), max(a, b)]))
    passed = {vertex for vertex, leaving in met.items() if _passes(leaving)}
    return Singularities(edges, {v: value for v, value in found[1].items() if v not in passed}, passed)
