"""The space outside the mesh: its Dirichlet-to-Neumann (DtN) map and its outgoing waves."""

from scatres.operator.exterior.circle import CircularDtN
from scatres.operator.exterior.maxwell import MaxwellSphere
from scatres.operator.exterior.protocol import Outside
from scatres.operator.exterior.sphere import Sphere
from scatres.problem.kind import OPEN_PLANE, Kind

# An order m has at least this many harmonics past its own, and this share of all, to carry what it leaks.
FEWEST_PAST, SHARE_PAST = 4, 1 / 3


def exterior_of(kind: Kind, radius: float, modes: int, order: int) -> Outside:
    """That of the `kind`'s surroundings, cut off at `modes`, for one azimuthal `order`."""
    if kind.surroundings == OPEN_PLANE:
        return CircularDtN(radius, modes)
    if order:
        modes = max(modes, order + max(FEWEST_PAST, int(SHARE_PAST * modes)))
    if kind.wave.vector:
        return MaxwellSphere(radius, max(1, modes), order)
    return Sphere(radius, modes, order if kind.space.revolved else None)
