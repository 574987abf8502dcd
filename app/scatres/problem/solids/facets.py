"""Merge the coplanar triangles of a surface into flat faces."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.problem.solids.crossings import crossings
from scatres.problem.solids.polyhedra import (
    Coordinates,
    Indices,
    components,
    directed_sides,
    distinct,
    sharing,
)

# Each flat face brings two to five cells, so this many take 300 000 unknowns or more at degree 4.
MOST_FACES = 10_000
# Rounds that move vertices onto their faces' planes, and the damping that holds them where planes are alike.
FLATTENING, DAMPING = 12, 1e-3
# Roundings by which a point may move. It takes so many to reach the edge of planes that meet at ten degrees.
STRAY = 10


def check_count(faces: int) -> None:
    if faces > MOST_FACES:
        raise InputError(
            f"the surface is too fine to mesh: it has over {MOST_FACES} flat faces, and each needs cells "
            "of its own. Export the body as STEP, which keeps curved faces whole, or reduce it to a few "
            "hundred facets in a mesh editor"
        )


def _planes(points: Coordinates, triangles: Indices, faces: Indices) -> tuple[Coordinates, Coordinates]:
    """The middle and the normal of the plane that fits each face best."""
    corners, count = points[triangles], faces.max() + 1
    middles, spreads = np.zeros((count, 3)), np.zeros((count, 3, 3))
    np.add.at(middles, faces, corners.mean(axis=1))
    middles /= np.bincount(faces)[:, None]
    spokes = corners - middles[faces, None]
    np.add.at(spreads, faces, spokes.transpose(0, 2, 1) @ spokes)
    return middles, np.linalg.eigh(spreads)[1][:, :, 0]


def _coplanar_pairs(points: Coordinates, triangles: Indices, kinds: Indices, tolerance: float) -> Indices:
    """Neighbours of one kind whose four vertices are within `tolerance` of a plane."""
    edges = distinct(directed_sides(triangles))[1]
    pairs = sharing(edges)
    pairs = pairs[np.bincount(edges.ravel())[edges.ravel()[pairs[:, 0]]] == 2]
    (first, second), (side, other) = np.divmod(pairs.T, 3)
    a, b, c = (points[triangles[first, (side + i) % 3]] for i in range(3))
    d = points[triangles[second, (other + 2) % 3]]
    normals = np.cross(b - a, c - a)
    areas = np.linalg.norm(normals, axis=1) + np.linalg.norm(np.cross(b - a, d - a), axis=1)
    flat = np.abs((normals * (d - a)).sum(axis=1)) <= 2 * tolerance * areas
    return pairs[flat & (kinds[first] == kinds[second])] // 3


def _grown(corners: Coordinates, members: Indices, pairs: Indices, tolerance: float) -> Iterator[list[int]]:
    """Flat parts of a face that curves too gently for neighbours to tell, grown from large triangles."""
    beside = defaultdict(list)
    for a, b in pairs[np.isin(pairs[:, 0], members)].tolist():
        beside[a].append(b)
        beside[b].append(a)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    left = set(members.tolist())
    for seed in members[np.argsort(-np.linalg.norm(normals[members], axis=1))].tolist():
        face: list[int] = []
        front = [seed] if seed in left else []
        while front:
            face += front
            left.difference_update(front)
            spokes = (corners[face] - (middle := corners[face].mean(axis=(0, 1)))).reshape(-1, 3)
            normal = np.linalg.eigh(spokes.T @ spokes)[1][:, 0]
            tried = np.array(sorted({b for a in front for b in beside[a]} & left), np.int64)
            front = tried[np.abs((corners[tried] - middle) @ normal).max(axis=1) <= 2 * tolerance].tolist()
        if face:
            yield face


def flat_faces(
    points: Coordinates, triangles: Indices, tolerance: float, kinds: Indices | None = None
) -> Indices:
    """For each triangle, the number of its flat face. Triangles of different `kinds` share none."""
    points = points - points[triangles[0, 0]]
    pairs = _coplanar_pairs(points, triangles, 0 * triangles[:, 0] if kinds is None else kinds, tolerance)
    faces = components(len(triangles), pairs)
    check_count(count := int(faces.max()) + 1)
    middles, normals = _planes(points, triangles, faces)
    heights = np.einsum("nij,nj->ni", points[triangles] - middles[faces, None], normals[faces])
    bent = np.isin(faces, faces[np.abs(heights).max(axis=1) > 2 * tolerance]) & (
        np.bincount(faces)[faces] > 1
    )
    for number, face in enumerate(_grown(points[triangles], np.flatnonzero(bent), pairs, tolerance)):
        check_count(number)
        faces[face] = count + number
    return np.unique(faces, return_inverse=True)[1]


def _onto_planes(points: Coordinates, triangles: Indices, faces: Indices) -> Coordinates:
    origin = points[triangles[0, 0]]
    moved = points - origin
    merged = np.bincount(faces)[faces] > 1
    vertices, owners = np.unique([triangles[merged].ravel(), np.repeat(faces[merged], 3)], axis=1)
    for _ in range(FLATTENING):
        middles, normals = (part[owners] for part in _planes(moved, triangles, faces))
        matrices, pulls = np.tile(DAMPING * np.eye(3), (len(points), 1, 1)), np.zeros((len(points), 3))
        np.add.at(matrices, vertices, normals[:, :, None] * normals[:, None])
        np.add.at(
            pulls, vertices, normals * ((middles - moved[vertices]) * normals).sum(axis=1, keepdims=True)
        )
        moved += np.linalg.solve(matrices, pulls[:, :, None])[:, :, 0]
    return origin + moved


def flattened(points: Coordinates, triangles: Indices, rounding: float) -> Coordinates:
    """The points, moved by about their `rounding` so that the faces are exactly flat where they can be.

    A face stays as it is if that would move a point far, or make the surface cross itself.
    """
    faces = flat_faces(points, triangles, rounding)
    while (merged := np.bincount(faces)[faces] > 1).any():
        moved = _onto_planes(points, triangles, faces)
        wrong = np.linalg.norm(moved - points, axis=1) > STRAY * rounding
        if not wrong.any():
            if not len(places := crossings(moved, triangles)):
                return moved
            wrong[KDTree(points).query(places)[1]] = True
        if not (parted := merged & np.isin(faces, faces[wrong[triangles].any(axis=1)])).any():
            break
        faces[parted] = faces.max() + 1 + np.arange(parted.sum())
        faces = np.unique(faces, return_inverse=True)[1]
    return points


def _straight_runs(points: Coordinates, edges: Indices, tolerance: float) -> Indices:
    """For each edge, the ends of the longest straight run of edges that it is part of and that none joins."""
    pairs = sharing(edges)
    pairs = pairs[np.bincount(edges.ravel())[edges.ravel()[pairs[:, 0]]] == 2]
    middle, ends = points[edges.ravel()[pairs[:, 0]]], points[edges.ravel()[pairs ^ 1]]
    a, b = (ends - middle[:, None]).transpose(1, 0, 2)
    straight = np.linalg.norm(np.cross(a, b), axis=1) <= tolerance * np.linalg.norm(a - b, axis=1)
    pairs = pairs[straight & ((a * b).sum(axis=1) < 0)]
    runs = components(len(edges), pairs // 2)
    outer = np.setdiff1d(np.arange(edges.size), pairs)
    return edges.ravel()[outer[np.argsort(runs[outer // 2], kind="stable")]].reshape(-1, 2)[runs]


def outlines(
    points: Coordinates, triangles: Indices, faces: Indices, tolerance: float
) -> Iterator[tuple[int, list[list[int]]]]:
    """For each flat face, one of its triangles and its loops of corners: the outer one, then any holes."""
    edges, numbers = distinct(directed_sides(triangles))
    uses, counts = np.unique([np.repeat(faces, 3), numbers.ravel()], axis=1, return_counts=True)
    owners, rims = uses[:, counts == 1]
    rims, index = np.unique(rims, return_inverse=True)
    runs = np.split(
        _straight_runs(points, edges[rims], tolerance)[index], np.flatnonzero(np.diff(owners)) + 1
    )
    for triangle, own in zip(np.unique(faces, return_index=True)[1].tolist(), runs, strict=True):
        corners = np.unique(own)
        if len(corners) == 3:
            yield triangle, [corners.tolist()]
            continue
        spokes = points[corners] - points[corners].mean(axis=0)
        flat = spokes @ np.linalg.eigh(spokes.T @ spokes)[1][:, 1:]
        vertex = dict(zip(map(tuple, flat.tolist()), corners.tolist(), strict=True))
        lines = shapely.multilinestrings(flat[np.searchsorted(corners, distinct(own)[0])])
        for area in shapely.get_parts(shapely.build_area(lines)):
            yield triangle, [[vertex[xy] for xy in ring.coords[:-1]] for ring in shapely.get_rings(area)]
