"""Recognise the boundary at which a mesh ends: a circle, or any other loop, which is then replaced."""

from dataclasses import dataclass

import numpy as np
import shapely

from scatres.problem.array_types import Points
from scatres.problem.drawings.drawing import Drawing, Loop, place
from scatres.problem.geometry.arcs import as_xy

# Points within this share of the radius lie on a circle: files with four digits pass. The circle is
# artificial and is replaced by an exact one, so this slack costs no accuracy.
ROUND = 1e-3
# A chord dips at most this share below its circle: gmsh's coarsest has seven chords, and a hexagon is none.
DEEPEST_CHORD = 0.12
# Any five points lie on a conic, so that fewer than this many say nothing of an ellipse.
ELLIPSE_POINTS = 8
# A dent in the outer boundary that is deeper than this share of it may have been meant as an obstacle.
DENT = 1e-2


@dataclass(frozen=True)
class OuterCircle:
    center: complex
    radius: float


def _fitted(terms: list[np.ndarray], z: Points) -> np.ndarray:
    """The least-squares coefficients of |z|² in x, y, 1 and further `terms`."""
    return np.linalg.lstsq(np.column_stack([z.real, z.imag, np.ones(len(z)), *terms]), np.abs(z) ** 2)[0]


def _ellipse(z: Points, mean: complex, extent: float) -> str | None:
    """In words, the ellipse through the points mean + extent z, if there is one."""
    bx, by, c, p, q = _fitted([(z * z).real, (z * z).imag], z)
    if len(z) < ELLIPSE_POINTS or np.hypot(p, q) >= 1:
        return None
    form = np.array([[1 - p, -q], [-q, 1 + p]])
    middle = np.linalg.solve(form, [bx / 2, by / 2])
    level, xy = c + middle @ form @ middle, np.column_stack([z.real, z.imag]) - middle
    if np.abs(((xy @ form) * xy).sum(axis=1) - level).max() > 2 * ROUND * level:
        return None
    a, b = extent * np.sqrt(level / np.linalg.eigvalsh(form))
    center = mean + extent * complex(*middle)
    center = extent * np.round(center / extent, 9)
    return f"an ellipse about {place(center)} with semi-axes {a:.4g} and {b:.4g}"


def _points(drawing: Drawing, loop: Loop, halved: bool) -> tuple[Points, Points]:
    """The points of a loop that lie on the intended curve, and points all along it; with mirror images."""
    along = drawing.at(loop[:, 0], np.linspace(0, 1, 9)).ravel()
    points = along if drawing.exact else drawing.points[np.unique(drawing.ends[loop[:, 0]])]
    return (np.append(points, -points.conj()), np.append(along, -along.conj())) if halved else (points, along)


def outer_circle(drawing: Drawing, loop: Loop, halved: bool) -> OuterCircle | None:
    """The circle that a loop is, or that a mesh's loop is inscribed in. A `halved` loop ends on the axis."""
    points, along = _points(drawing, loop, halved)
    mean = points.mean()
    extent = np.abs(points - mean).max()
    bx, by, _ = _fitted([], (points - mean) / extent)
    center = complex(mean + extent * complex(bx, by) / 2)
    radii = np.abs(points - center)
    radius, all_radii = float(radii.mean()), np.abs(along - center)
    if np.abs(radii / radius - 1).max() > ROUND or np.abs(all_radii / radius - 1).max() > DEEPEST_CHORD:
        return None
    # A centre that is zero but for rounding is zero.
    x, y = (0.0 if abs(part) < 1e-14 * radius else part for part in (center.real, center.imag))
    return OuterCircle(complex(0 if halved else x, y), radius)


def described(drawing: Drawing, loop: Loop, halved: bool) -> str:
    """In words, an outer boundary that is no circle."""
    points, along = _points(drawing, loop, halved)
    mean = points.mean()
    extent = np.abs(points - mean).max()
    if ellipse := _ellipse((points - mean) / extent, mean, extent):
        return ellipse
    hull = shapely.multipoints(as_xy(along)).convex_hull
    depths = shapely.distance(hull.boundary, shapely.points(as_xy(along)))
    own = along[: len(along) // (1 + halved)]
    corners = complex(own.real.min(), own.imag.min()), complex(own.real.max(), own.imag.max())
    loop_from = f"the loop that reaches from {place(corners[0])} to {place(corners[1])}"
    if depths.max() <= DENT * extent:
        return loop_from
    return f"{loop_from}, whose dent at {place(along[depths[: len(own)].argmax()])} is no obstacle"
