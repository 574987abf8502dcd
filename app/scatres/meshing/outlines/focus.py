"""Shorter edges near a point at which the field is singular."""

import numpy as np

from scatres.errors import InputError
from scatres.meshing.cells.triangulation import AXIS, OUTER
from scatres.meshing.plane import PlaneDomain

# No edge is longer than this times its distance to the point: each degree then gains a factor of 10 or so.
ASPECT = 1.2
# A point closer to an outline than this is on it, as far as outlines that touch are told apart.
NEAREST = 1e-6


def focused(domain: PlaneDomain, point: complex, most_edges: int, name: str) -> PlaneDomain:
    """The domain with its outlines divided toward the source of that `name` at `point`, if it has any."""
    if domain.boundary is None:
        return domain
    boundary = domain.boundary
    while True:
        distances = np.abs(boundary.samples - point).min(axis=1)
        marked = (np.abs(boundary.chords) > ASPECT * distances) & ~np.isin(boundary.tags, (OUTER, AXIS))
        if not marked.any():
            break
        if distances[marked].min() < NEAREST:
            raise InputError(f"the {name} lies on an outline; move it to one side")
        boundary = boundary.split(marked)
    return domain if boundary is domain.boundary else domain.remeshed(boundary, most_edges)
