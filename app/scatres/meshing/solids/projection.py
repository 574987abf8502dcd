"""The nearest points on the curves and faces of a gmsh model."""

from typing import Any

import numpy as np

from scatres.problem.array_types import Indices, Real

# OpenCASCADE projects onto these in closed form. On others its search takes a hundred times as long,
ELEMENTARY = ("Plane", "Cylinder", "Cone", "Sphere", "Torus", "Circle", "Ellipse")
# so it finds only one point of each edge or triangle, from which this many Gauss-Newton steps find the rest.
STEPS = 10
# They have arrived when the last step is below this share of the edge or triangle. The surface is then met
# exactly, and only the place on it is off.
ARRIVED = 1e-10
# Steps may cross to the far side of a thin body. A point is sought again if it has moved this many times as
# far as the one that was found first, and by this share of its edge or triangle besides.
STRAY, NEAR = 3.0, 0.01


def _searched(model: Any, dim: int, tag: int, x: Real) -> tuple[Real, Real]:
    points, parameters = model.getClosestPoint(dim, tag, x.ravel())
    if np.size(points) != x.size:
        return x, np.full((*x.shape[:-1], dim), np.nan)
    return np.reshape(points, x.shape), np.reshape(parameters, (*x.shape[:-1], dim))


def _followed(model: Any, dim: int, tag: int, x: Real) -> Real:
    low, high = map(np.array, model.getParametrizationBounds(dim, tag))
    rows, count = x.shape[:2]
    anchors, start = _searched(model, dim, tag, x[:, count // 2])
    sizes = np.ptp(x, axis=1).max(axis=1)
    reach = np.repeat(STRAY * np.linalg.norm(anchors - x[:, count // 2], axis=1) + NEAR * sizes, count)
    at, wanted = np.repeat(np.nan_to_num(start), count, axis=0).clip(low, high), x.reshape(-1, 3)
    limits = ARRIVED * np.repeat(sizes, count)
    found, todo = np.empty_like(wanted), np.arange(rows * count)
    for _ in range(STEPS):
        found[todo] = np.reshape(model.getValue(dim, tag, at[todo].ravel()), (-1, 3))
        tangents = np.reshape(model.getDerivative(dim, tag, at[todo].ravel()), (-1, dim, 3))
        metric = tangents @ tangents.transpose(0, 2, 1)
        metric += (1e-14 * np.trace(metric, axis1=1, axis2=2) + 1e-300)[:, None, None] * np.eye(dim)
        steps = np.linalg.solve(metric, tangents @ (wanted - found)[todo, :, None])
        at[todo] = (at[todo] + steps[:, :, 0]).clip(low, high)
        # At a pole a tangent vanishes, and a step of nothing proves nothing.
        at_pole = np.linalg.det(metric) <= 1e-12 * np.trace(metric, axis1=1, axis2=2) ** dim
        todo = todo[at_pole | ~(np.linalg.norm((steps * tangents).sum(axis=1), axis=1) <= limits[todo])]
        if not len(todo):
            break
    todo = np.union1d(todo, np.flatnonzero(np.linalg.norm(found - wanted, axis=1) > reach))
    if len(todo):
        found[todo] = _searched(model, dim, tag, wanted[todo])[0]
    return found.reshape(x.shape)


def projected(model: Any, dim: int, entities: Indices, x: Real) -> Real:
    """Each row of points, moved onto its curve or face. An entity of -1 leaves them alone."""
    x = x.copy()
    for tag in np.unique(entities[entities >= 0]).tolist():
        rows, kind = entities == tag, model.getType(dim, tag)
        if kind in ELEMENTARY:
            x[rows] = _searched(model, dim, tag, x[rows])[0]
        elif kind != "Line":
            x[rows] = _followed(model, dim, tag, x[rows])
    return x
