"""Where resonances accumulate, so that no count exists. The places follow from the materials alone.

Waves get ever shorter toward a pole of ε. In TE and for Maxwell's equations, surface plasmons of ever higher
order gather where ε is minus its neighbour's, which a corner widens to an interval, and ε = 0 lets a
longitudinal field of any shape stand.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from scatres.problem.materials.permittivity import Dispersion
from scatres.problem.materials.physics import Medium
from scatres.problem.region import NOTCH, Region

# Left out is where ε is within this share of a critical value,
NEAR_CRITICAL = 0.1
# and around the limit of the plasmons within this share on a body of revolution, whose mesh has false ones so
# far out. A sphere keeps its own up to l = 5. A measured ε is too uncertain to part those past l = 3.
NEAR_LIMIT_REVOLVED, NEAR_MEASURED = 0.19, 0.29
# So is where ε is within this of zero, or within that if it was measured,
NEAR_ZERO = 0.03
# or where a pole alone makes |k n| times the size more than this: a disk has some 20 resonances by then.
STRONGEST = 9.0
# A fitted line stands for a whole band of absorption. Within this share of its pole's distance from the real
# axis, where the table was measured, the model's resonances stand for nothing.
NEAR_FITTED_POLE = 0.8
# A region that stays this share of those distances away from a place is solved whole.
CLOSEST = 0.2
# How a cause names a corner, and what helps there.
CORNER, CUSP, REMEDY = "meet in a", "cusp", "round it, or part bodies that touch by a small gap"
# A corner that is critical up to this contrast is a cusp.
WIDEST = 30.0


class Place(NamedTuple):
    """A rectangle around the `cause`, in the frame's units. Its edges keep that far `clear` of it."""

    around: Region
    cause: str
    clear: float


def _square(k: complex, radius: float, cause: str) -> Place:
    return Place(Region(k.real, k.real, k.imag, k.imag).padded(radius), cause, radius)


def _quotient(medium: Medium, size: float) -> tuple[Polynomial, Polynomial]:
    """The ε of a uniform medium, as two polynomials in the frame's k."""
    if medium.dispersion:
        scaled: Dispersion = medium.dispersion.scaled(size)
        return Polynomial(scaled.numerator), Polynomial(scaled.denominator)
    assert not callable(medium.a)
    return Polynomial([1 / medium.a]), Polynomial([1])


def _roots(
    top: Polynomial, bottom: Polynomial, value: float, change: float
) -> Iterator[tuple[complex, float]]:
    """The k at which top/bottom is `value`, and how far each moves if that changes by `change`."""
    here, *others = (
        (top - (value + step) * bottom).roots() for step in (0, change, -change, 1j * change, -1j * change)
    )
    for k in here.tolist():
        distance = max(np.abs(other - k).min(initial=np.inf) for other in others)
        # A root that does not move is common to both polynomials, and one that is lost was at infinity.
        if NOTCH**2 < distance < abs(k):
            yield k, float(distance)


def own_places(medium: Medium, size: float, name: str, measured: bool = False) -> Iterator[Place]:
    """Those of a dispersive medium by itself."""
    if not medium.dispersion:
        return
    top, bottom = _quotient(medium, size)
    for k in bottom.roots().tolist():
        if abs(k) > NOTCH:
            residue = abs(k * k * top(k) / bottom.deriv()(k))
            # Where |k n| is large already, the pole must also double it.
            radius = min(
                residue / max(STRONGEST**2, 3 * abs(k) ** 2),
                abs(k) / 4,
            )
            radius = max(radius, NEAR_FITTED_POLE * abs(k.imag) * measured)
            yield _square(k, radius, f"the permittivity of {name} has a pole")
    for k, radius in (
        _roots(top, bottom, 0, NEAR_MEASURED if measured else NEAR_ZERO) if medium.disperses == "a" else ()
    ):
        yield _square(k, radius, f"the permittivity of {name} is zero")


def widest_contrast(angle: float) -> float:
    """A wedge of this angle is critical for ratios of ε from minus this to minus its inverse."""
    narrow = max(min(angle, 2 * np.pi - angle), 1e-3)
    return (2 * np.pi - narrow) / narrow


def contact_places(
    one: Medium, other: Medium, angle: float, size: float, names: str, near_limit: float, at: str
) -> Iterator[Place]:
    """Those of two uniform media that touch, with their sharpest wedge, of `angle`, `at` a point.

    Around the limit of the plasmons, the share `near_limit` is left out at least.
    """
    if "a" not in (one.disperses, other.disperses):
        return
    first, second = _quotient(one, size), _quotient(other, size)
    top, bottom, widest = first[0] * second[1], first[1] * second[0], widest_contrast(angle)
    cause = f"the permittivities of {names} are opposite"
    if widest > 1 + NEAR_CRITICAL:
        cause = f"{names} {CORNER} {CUSP if widest > WIDEST else 'corner'} at {at}"
    for ratio in np.geomspace(
        1 / widest, widest, 1 + 2 * int(np.ceil(np.log(widest) / NEAR_CRITICAL))
    ).tolist():
        for k, radius in _roots(top, bottom, -ratio, NEAR_CRITICAL * ratio):
            yield _square(k, radius, cause)
    for k, radius in _roots(top, bottom, -1, near_limit) if near_limit > NEAR_CRITICAL else ():
        yield _square(k, radius, cause)


def overlap(one: Region, other: Region) -> Region | None:
    shared = Region(
        max(one.re0, other.re0), min(one.re1, other.re1), max(one.im0, other.im0), min(one.im1, other.im1)
    )
    return shared if shared.width > 0 and shared.height > 0 else None


def _clear_of(region: Region, place: Place) -> Place:
    """The square of a place beside the region, shrunk so that it leaves the region whole."""
    k, radius = place.around.middle, place.around.width / 2
    distance = max(region.re0 - k.real, k.real - region.re1, region.im0 - k.imag, k.imag - region.im1)
    return _square(k, 0.95 * distance, place.cause) if CLOSEST * radius < distance <= radius else place


def merged(places: Iterable[Place], region: Region) -> list[Place]:
    """What to leave out for a search of `region`. Squares that overlap become the rectangle around them."""
    result: list[Place] = []
    for place in (_clear_of(region, place) for place in places):
        while touching := [other for other in result if overlap(place.around, other.around)]:
            result = [other for other in result if other not in touching]
            causes = dict.fromkeys(cause for each in (*touching, place) for cause in each.cause.split("; "))
            place = Place(
                Region.around(each.around for each in (*touching, place)),
                "; ".join(causes),
                min(each.clear for each in (*touching, place)),
            )
        result.append(place)
    return sorted(result)


def around(box: Region, holes: Iterable[Region]) -> list[Region]:
    """Rectangles that cover the box but for the holes."""
    pieces = [box]
    for hole in holes:
        rest = []
        for piece in pieces:
            if (cut := overlap(piece, hole)) is None:
                rest.append(piece)
                continue
            column = piece._replace(re0=cut.re0, re1=cut.re1)
            rest += [
                piece._replace(re1=cut.re0),
                piece._replace(re0=cut.re1),
                column._replace(im1=cut.im0),
                column._replace(im0=cut.im1),
            ]
        pieces = [piece for piece in rest if piece.width > 0 and piece.height > 0]
    return pieces
