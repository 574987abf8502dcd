"""From the outlines in a file to obstacles: which are holes, in what order they go, and what was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from scatres.errors import InputError
from scatres.files.read.case import build_shape
from scatres.files.read.keys import MEDIUM_KEYS, PHYSICS_KEYS, SMOOTHED, Description
from scatres.files.read.messages import at, counted
from scatres.problem.geometry.shapes import NEGLIGIBLE

# Squares and areas of larger coordinates overflow.
LARGEST = 1e150
# A hole is a later obstacle that is made of the open medium.
HOLE = {"density": 1}
# An outline lies inside another if less than this share of its area is outside: sampled curves tell no more.
OUTSIDE = 1e-4
# Two such outlines are one, drawn twice, if their areas differ by less than this share.
SAME = 1e-6


@dataclass(frozen=True)
class Reading:
    """The `shapes` in a file, as tables of a case, each after the words that find it in the file.

    `source` says what they were made from, and `notes` what was decided or left out. A file that shows
    which shapes are `holes` tells that for each closed one, in the order of laying them.
    """

    shapes: Sequence[tuple[str, Description]]
    source: str
    notes: Sequence[str]
    holes: Mapping[int, bool] | None = None


def figure_of(table: Description) -> Any:
    """The shape as a polygon or a line of Shapely's. A faulty one is refused."""
    if table.keys() == {"shape", "points"} and table["shape"] == "polygon" and len(table["points"]) >= 3:
        # Building a shape of very many points takes long, and is needed here only to word a fault.
        area = shapely.polygons(np.array(table["points"]))
        if area.is_valid and area.area > NEGLIGIBLE * area.length**2:
            return area
    shape = build_shape(table)
    return shapely.Polygon(shape.outline()) if shape.closed else shapely.LineString(shape.outline())


def is_inside(inner: Any, outer: Any) -> bool:
    if not inner.area:
        return bool(outer.covers(inner))
    return bool(
        outer.area * (1 + OUTSIDE) >= inner.area and inner.difference(outer).area < OUTSIDE * inner.area
    )


def depths_of(figures: Sequence[Any]) -> dict[int, int]:
    """How many bodies' outlines lie around each one. One that repeats an earlier one is left out."""
    bodies = np.array([figure if figure.area else None for figure in figures])
    meeting = shapely.STRtree(bodies).query(bodies, "intersects").T.tolist() if len(figures) > 1 else []
    inside = {(i, j) for i, j in meeting if i != j and is_inside(figures[i], figures[j])}
    # Outlines as close as those of a thin shell each pass for inside the other.
    inside = {(i, j) for i, j in inside if figures[i].area <= (1 + SAME) * figures[j].area}
    copies = {i for i, j in inside if j < i and (j, i) in inside}
    depths = {i: 0 for i, body in enumerate(bodies) if body is not None and i not in copies}
    for i, j in inside:
        if i in depths and j in depths:
            depths[i] += 1
    return depths


def figures_of(reading: Reading) -> list[Any]:
    figures = []
    for place, table in reading.shapes:
        try:
            figures.append(figure_of(table))
        except InputError:
            if len(reading.shapes) == 1:
                raise
            with at(place):
                raise
    return figures


def obstacles_of(reading: Reading, name: str, given: Description) -> tuple[list[Description], list[str]]:
    """The obstacles in the file `name`, with the place and material that are `given` to all; and notes."""
    figures, holes = figures_of(reading), reading.holes
    if holes is None:
        depths = depths_of(figures)
        holes = {i: bool(depths[i] % 2) for i in sorted(depths, key=depths.__getitem__)}
    screens = [i for i, figure in enumerate(figures) if not figure.area]
    if screens and given.keys() & MEDIUM_KEYS:
        raise InputError(
            f"{reading.shapes[screens[0]][0]} is open, and so cannot hold a medium; "
            "close it, or put it on another layer"
        )
    if given.get("smooth") and not any(table["shape"] in SMOOTHED for _, table in reading.shapes):
        raise InputError("has no polygon or polyline to smooth; leave smoothing out")
    tables = []
    for i in [*holes, *screens]:
        table = reading.shapes[i][1] | given
        if table["shape"] not in SMOOTHED:
            table.pop("smooth", None)
        if holes.get(i):
            table = {key: value for key, value in table.items() if key not in PHYSICS_KEYS} | HOLE
        tables.append(table)
    bodies = [i for i in holes if not holes[i]]
    parts = {"outline": len(bodies), "hole": len(holes) - len(bodies), "thin screen": len(screens)}
    x0, y0, x1, y1 = shapely.total_bounds([figures[i] for i in bodies + screens]) + 0.0
    notes = [
        f"read {name}: {', '.join(counted(count, noun) for noun, count in parts.items() if count)}; "
        f"{reading.source}; x from {x0:.6g} to {x1:.6g}, y from {y0:.6g} to {y1:.6g}"
    ]
    if copies := len(figures) - len(tables):
        notes.append(f"{name}: left out {counted(copies, 'outline')} that the file has twice")
    return tables, notes + [f"{name}: {note}" for note in reading.notes]
