"""Checks that triangles bound a body: closed, facing outward, and not passing through each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.problem.solids.crossings import crossings

Indices = NDArray[np.int64]
Coordinates = NDArray[np.float64]

# A shell that holds less than this share of the cube of its extent is flat.
NO_VOLUME = 1e-10
# A direction that no drawn edge or face has.
RAY = np.array([1, 2**0.5 - 1, np.pi / 4])


def near(point: Coordinates) -> str:
    return "near ({:.6g}, {:.6g}, {:.6g})".format(*(point + 0.0))


def components(count: int, links: Indices) -> Indices:
    """For each of `count` items, the number of its group, if each row of `links` joins two."""
    graph = coo_array((np.ones(len(links)), tuple(links.T)), (count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def distinct(rows: Indices) -> tuple[Indices, Indices]:
    """The different rows along the last axis, whatever their own order, and each row's index among them."""
    flat = np.sort(rows.reshape(-1, rows.shape[-1]), axis=1)
    order = np.lexsort(flat.T[::-1])
    new = np.append(True, np.diff(flat[order], axis=0).any(axis=1))[: len(flat)]
    index = np.empty(len(flat), np.int64)
    index[order] = np.cumsum(new) - 1
    return flat[order[new]], index.reshape(rows.shape[:-1])


def sharing(numbers: Indices) -> Indices:
    """Pairs of flat positions in `numbers` that hold the same number, enough to link all that do."""
    order = np.argsort(numbers, axis=None, kind="stable")
    same = np.flatnonzero(np.diff(numbers.ravel()[order]) == 0)
    return np.column_stack([order[same], order[same + 1]])


def directed_sides(triangles: Indices) -> Indices:
    return np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1)


def shells(triangles: Indices) -> Indices:
    """For each triangle, the number of its connected surface."""
    return components(len(triangles), sharing(distinct(directed_sides(triangles))[1]) // 3)


def volume(corners: Coordinates) -> float:
    """What a closed surface of triangles holds; negative if they face inward."""
    return float(np.linalg.det(corners - corners[0, 0]).sum() / 6)


def encloses(corners: Coordinates, point: Coordinates) -> bool:
    """Whether a ray from the point crosses a closed surface an odd number of times."""
    spokes = corners - point
    turns = np.cross(spokes, np.roll(spokes, -1, axis=1)) @ RAY * np.sign(np.linalg.det(spokes))[:, None]
    return bool(np.count_nonzero((turns > 0).all(axis=1)) % 2)


def nesting(parts: list[Coordinates]) -> list[int]:
    """For each closed surface of triangles, how many of the others lie around it."""
    low, high = (np.array([end(part, axis=(0, 1)) for part in parts]) for end in (np.min, np.max))
    depths = []
    for i, part in enumerate(parts):
        boxes = np.flatnonzero(((low <= low[i]) & (high >= high[i])).all(axis=1))
        depths.append(sum(encloses(parts[j], part[0].mean(axis=0)) for j in boxes if j != i))
    return depths


def welded(corners: Coordinates, tolerance: float) -> tuple[Coordinates, Indices]:
    """Points and triangles from the corners of facets. Those that collapse to a line are dropped."""
    flat = corners.reshape(-1, 3)
    order = np.lexsort(flat.T)
    new = np.append(True, np.diff(flat[order], axis=0).any(axis=1))
    points, triangles = flat[order[new]], np.empty(len(flat), np.int64)
    triangles[order] = np.cumsum(new) - 1
    # Faces that were tessellated one by one may differ in the last digit of a vertex that they share.
    edges, numbers = distinct(directed_sides(triangles.reshape(-1, 3)))
    loose = np.unique(edges[np.bincount(numbers.ravel()) == 1])
    close = loose[KDTree(points[loose]).query_pairs(2 * tolerance, output_type="ndarray")]
    _, first, merged = np.unique(components(len(points), close), return_index=True, return_inverse=True)
    rows = merged[triangles].reshape(-1, 3)
    return points[first], rows[(rows != np.roll(rows, 1, axis=1)).all(axis=1)]


def without_slivers(points: Coordinates, triangles: Indices, tolerance: float) -> Indices:
    """A closed surface without the facets of no area by which programs close a gap at a T-junction.

    Such a facet has a corner on its longest side. The facet beyond that side is cut in two at the corner.
    """

    def measured(rows: Indices) -> tuple[Coordinates, NDArray[np.bool_]]:
        sides = np.roll(points[rows], -1, axis=-2) - points[rows]
        lengths = np.linalg.norm(sides, axis=-1)
        areas = np.linalg.norm(np.cross(sides[..., 0, :], sides[..., 1, :]), axis=-1)
        return lengths, areas <= tolerance * lengths.max(axis=-1)

    triangles, changed = triangles.copy(), True
    while changed and (flat := np.flatnonzero(measured(triangles)[1]).tolist()):
        owner = {(row[i - 1], row[i]): n for n, row in enumerate(triangles.tolist()) for i in range(3)}
        changed, touched = False, set[int]()
        for n in flat:
            a, b, middle = np.roll(triangles[n], -measured(triangles[n])[0].argmax()).tolist()
            if n in touched or (other := owner[b, a]) in touched:
                continue
            far = int(triangles[other].sum()) - a - b
            halves = np.array([(a, far, middle), (far, b, middle)])
            # Slivers only get fewer or shorter, so this ends.
            before, after = (
                sorted(lengths.max(axis=1)[thin], reverse=True)
                for lengths, thin in map(measured, (triangles[[n, other]], halves))
            )
            if after < before and far != middle and (far, middle) not in owner:
                triangles[[n, other]], changed = halves, True
                owner[far, middle], owner[middle, far] = n, other
                touched |= {n, other}
    return triangles


def check_closed(points: Coordinates, triangles: Indices) -> None:
    if not len(triangles):
        raise InputError("the surface has no facet with an area; export the body itself")
    sides = directed_sides(triangles)
    edges, numbers = distinct(sides)
    uses = np.bincount(numbers.ravel())
    turns = np.bincount(numbers.ravel(), np.sign(np.diff(sides)).ravel())
    faults = (
        (
            uses == 1,
            "the surface is open: {} edges have a facet on one side only, one of them {}. Close its holes "
            "in a mesh editor, or export the body as a solid; a sheet needs a thickness",
        ),
        (
            uses > 2,
            "the surface touches itself: {} edges have more than two facets, one of them {}. Remove doubled "
            "and inner facets, or unite the bodies before you export them",
        ),
        (
            turns != 0,
            "part of the surface is inside out: the facets face opposite ways at {} edges, one of them {}. "
            "Recompute the normals in a mesh editor, so that all point outward",
        ),
    )
    for wrong, message in faults:
        if wrong.any():
            raise InputError(message.format(wrong.sum(), near(points[edges[wrong][0]].mean(axis=0))))


def _check_outward(points: Coordinates, triangles: Indices) -> None:
    """A shell faces outward; or inward, if it is the wall of a cavity in another."""
    numbers = shells(triangles)
    parts = [points[triangles[numbers == n]] for n in range(numbers.max() + 1)]
    for part, depth in zip(parts, nesting(parts), strict=True):
        held, place = volume(part), part[0].mean(axis=0)
        if abs(held) <= NO_VOLUME * np.ptp(part, axis=(0, 1)).max() ** 3:
            raise InputError(f"the surface {near(place)} encloses no volume; give it a thickness")
        if held < 0 and depth % 2 == 0:
            raise InputError(
                f"the surface {near(place)} is inside out: its facets face into the body. Flip the normals "
                "in a mesh editor, so that each facet's corners run counterclockwise as seen from outside"
            )
        if held > 0 and depth % 2:
            raise InputError(
                f"the surface {near(place)} lies inside another, and faces outward as that does. Flip its "
                "normals if it is a cavity's wall; if it is a body, remove it or give it a file of its own"
            )


def checked_surface(points: Coordinates, given: Any) -> Indices:
    """The triangles as an array, if they bound one or more bodies."""
    try:
        triangles = np.array(given)
    except ValueError:
        triangles = np.zeros(0)
    if triangles.dtype.kind not in "iu" or triangles.ndim != 2 or triangles.shape[1] != 3:
        raise InputError("triangles must be rows of three whole numbers, which count the points from 0")
    if triangles.min() < 0 or triangles.max() >= len(points):
        raise InputError(f"triangles must count the points from 0 to {len(points) - 1}")
    triangles = triangles.astype(np.int64)
    if (triangles == np.roll(triangles, 1, axis=1)).any():
        raise InputError("a triangle has the same point twice; remove it")
    check_closed(points, triangles)
    if len(places := crossings(points, triangles)):
        raise InputError(
            f"the surface crosses itself {near(places[0])}. Unite overlapping bodies before you export "
            "them, or give each a file of its own"
        )
    _check_outward(points, triangles)
    return triangles
