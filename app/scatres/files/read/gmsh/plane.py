"""The refusal of a solid's file where a plane one was expected."""

import numpy as np

from scatres.errors import InputError
from scatres.problem.array_types import Points, Real
from scatres.problem.drawings.drawing import flattened

SOLID = 'for a solid, set space = "3d"'
SOLID_OR_PLANE = f"{SOLID}; for a plane problem, draw and mesh it in two dimensions, in the xy-plane"


def in_plane(xyz: Real) -> Points:
    """The points x + iy, if they share one z. If they do not, they may be a solid's surface."""
    try:
        return flattened(xyz)
    except InputError as error:
        if not np.isfinite(xyz).all():
            raise
        raise InputError(f"{error}, or, {SOLID}") from None
