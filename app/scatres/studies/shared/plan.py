"""The searches that a job falls into: its azimuthal orders, and the boxes around places of accumulation."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Contact, Domain
from scatres.meshing.sizes import values_at
from scatres.operator.exterior.hankel import Complex
from scatres.problem.materials import accumulation
from scatres.problem.materials.accumulation import CORNER, CUSP, REMEDY, Place, overlap
from scatres.problem.materials.metal_corners import LEAST_EXPONENT, exponent
from scatres.problem.materials.physics import Medium
from scatres.problem.region import NOTCH, Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings
from scatres.problem.window import Window
from scatres.studies.shared.orders import OrderBound, order_bound
from scatres.studies.shared.solution import Search

# Boxes reach into a part that is left out by this share of its smallest square, as they do past the region.
INTO_HOLE = 0.05
# No solver looks farther beyond its box than this share of the shorter side.
NEAR_BOX = 0.1
# Maxwell's equations are searched no nearer to k = 0 than this share of the largest |k|, or this in all.
NEAR_STATIC, STATIC_AT_MOST = 0.04, 0.1
# Points along each side of a box at which a permittivity is sampled. Its modulus is largest on the boundary.
SAMPLES = 33


class Plan(NamedTuple):
    """The `window` is in the frame's units, and the `notes` are for the user.

    The `bound` is that on the orders, unless the user has chosen them or there are none. A solver may look
    `room` farther than its box, toward places of accumulation in it or beside it.
    """

    searches: list[Search]
    window: Window
    notes: tuple[str, ...]
    bound: OrderBound | None = None
    room: float = np.inf

    @property
    def merged(self) -> list[Search]:
        """One search for all boxes of an order. At low k their fields are alike, and one model serves."""
        searches = []
        for (order, mirrored), group in groupby(
            self.searches, lambda search: (search.order, search.mirrored)
        ):
            pieces = tuple(search.box for search in group)
            searches.append(Search(order, Region.around(pieces), mirrored, pieces if len(pieces) > 1 else ()))
        return searches


def _own_places(scene: Scene, region: Region) -> Iterator[Place]:
    if scene.wave.vector:
        radius = min(NEAR_STATIC * region.reach, STATIC_AT_MOST)
        yield Place(
            Region(0, 0, 0, 0).padded(radius), "k is zero, at which every static field is a solution", radius
        )
    for tag, medium in scene.media.items():
        yield from accumulation.own_places(
            medium, scene.frame.size, scene.name_of(tag), tag in scene.measured
        )


def _boxes(box: Region, places: list[Place], scene: Scene) -> list[Region]:
    holes = [hole.around.padded(-2 * INTO_HOLE * hole.clear) for hole in places]
    if not scene.may_amplify:
        # Nothing lies above the real axis, so a hole that reaches it need not be searched over.
        holes = [hole._replace(im1=np.inf) if hole.im1 >= 0 else hole for hole in holes]
    return [piece for piece in accumulation.around(box, holes) if len(piece.contour())]


def _around(boxes: Iterable[Region]) -> Complex:
    corners = [box.contour() for box in boxes]
    return np.concatenate([np.linspace(c, np.roll(c, 1), SAMPLES).ravel() for c in corners])


def _rims(box: Region, places: list[Place], scene: Scene) -> Complex:
    """Points all around what is searched. A small hole is sampled as finely as a long box."""
    if not (pieces := _boxes(box, places, scene)):
        return np.zeros(0, complex)
    k = _around([*pieces, *(hole.around for hole in places)])
    return k[np.any([piece.holds(k, NOTCH**3) for piece in pieces], axis=0)]


def sized_for(scene: Scene, region: Region, box: Region) -> Scene:
    """The scene, each dispersive medium with a constant ε that needs cells as small as any in the box does.

    That constant is negative if the medium can be a metal.
    """
    media, k = dict(scene.media), _rims(box, accumulation.merged(_own_places(scene, region), region), scene)
    k = k if len(k) else _around([box])
    for tag, medium in media.items():
        if medium.dispersion:
            eps = medium.dispersion(k / scene.frame.size)
            largest = max(float(np.abs(k * k * eps).max()) / box.reach**2, 1.01)
            media[tag] = medium.having(-largest if eps.real.min() < 0 else largest)
    return replace(scene, media=media, least_k=float(np.abs(k).min()))


def _uniform(domain: Domain, material: int, other: int) -> list[Medium]:
    """A medium; or if it varies, uniform ones with the values that it takes where it touches the `other`."""
    medium, frame = domain.media[material], domain.frame
    if not callable(medium.a):
        return [medium]
    touching = (np.sort(domain.surface.sides) == sorted((material, other))).all(axis=1)
    a = values_at(medium.a, frame.origin + frame.size * domain.surface.middles[touching])
    _, distinct = np.unique(np.round(np.log(a) / (accumulation.NEAR_CRITICAL / 4)), return_index=True)
    return [Medium(value) for value in a[distinct].tolist()]


def _contacts(domain: Domain) -> Iterator[tuple[Contact, Medium, Medium]]:
    """Each contact with the media on its two sides, unless no medium can be a metal."""
    for contact in domain.contacts if domain.metals or domain.scene.is_dispersive else ():
        pair = contact.first, contact.second
        for one, other in product(_uniform(domain, *pair), _uniform(domain, *pair[::-1])):
            yield contact, one, other.scaled(contact.scale)


def _places(domain: Domain, region: Region, box: Region) -> list[Place]:
    """Those in the box and near it."""
    scene, places = domain.scene, list(_own_places(domain.scene, region))
    for contact, *media in _contacts(domain):
        (second, other), (first, one) = sorted(zip(contact[:2], media, strict=True))
        names = f"{scene.name_of(first)} and {scene.name_of(second)}"
        near_limit = accumulation.NEAR_LIMIT_REVOLVED * scene.space.revolved
        if scene.measured.keys() & {first, second}:
            near_limit = accumulation.NEAR_MEASURED
        places += accumulation.contact_places(
            one, other, contact.angle, scene.frame.size, names, near_limit, contact.place
        )
    near = box.padded(NEAR_BOX * min(box.width, box.height))
    return [hole for hole in accumulation.merged(places, region) if overlap(hole.around, near)]


def searched_rims(domain: Domain, region: Region, box: Region) -> Complex:
    """Points all around what is searched for a `region`. Waves are shortest at one of them."""
    return _rims(box, _places(domain, region, box), domain.scene)


def _ill_posed(domain: Domain) -> Iterator[str]:
    """Where a medium of constant negative a leaves the field without finite energy, or nearly so."""
    scene = domain.scene
    for contact, one, other in _contacts(domain):
        if one.dispersion or other.dispersion or callable(one.a) or callable(other.a) or one.a.real >= 0:
            continue
        ratio = other.a / one.a
        if ratio.real < 0 and exponent(ratio, contact.angle) < LEAST_EXPONENT:
            names = f"{scene.name_of(contact.first)} and {scene.name_of(contact.second)}"
            if abs(ratio + 1) < 1e-6:
                yield (
                    f"{names} have opposite permittivities, so every k is a limit of surface plasmons; give "
                    f"the metal its loss, or its dispersion"
                )
                continue
            widest = accumulation.widest_contrast(contact.angle)
            at = contact.place
            yield (
                f"the metal's corners make this problem ill-posed: the permittivities of {names} have the "
                f"ratio {ratio.real:.3g}, and from -{widest:.3g} to -{1 / widest:.3g} the corner at {at} "
                f"swallows the wave, so that no mesh converges. Round the corners, as those of a real metal "
                f"are"
            )


def _causes(hole: Place) -> str:
    """A corner, which takes in the other causes around it; or else all."""
    causes = hole.cause.split("; ")
    corners = sorted((cause for cause in causes if CORNER in cause), key=lambda cause: CUSP not in cause)
    return corners[0] if corners else ", and where ".join(causes)


def _left_out(hole: Place, shown: Region, scene: Scene) -> str:
    re0, re1, im0, im1 = shown.scaled(1 / scene.frame.size)
    units, where = scene.units, f"{re0:.6g} < Re k < {re1:.6g} and {im0:.3g} < Im k < {im1:.3g}"
    if units.unit and re0 > 0:
        where += (
            f" (wavelengths from {units.wavelength(re1):.5g} to {units.wavelength(re0):.5g} {units.unit})"
        )
    remedy = f"; to get nearer, {REMEDY}" if CORNER in hole.cause else ""
    return f"the part with {where} was left out, as resonances accumulate where {_causes(hole)}{remedy}"


def plan_for(domain: Domain, window: Window, box: Region, settings: Settings) -> Plan:
    scene, notes = domain.scene, list(dict.fromkeys(_ill_posed(domain)))
    if notes and settings.degree is None:
        raise InputError(notes[0])
    places = _places(domain, window.region, box)
    holes = [(hole, shared) for hole in places if (shared := overlap(hole.around, window.region))]
    notes += [_left_out(hole, shared, scene) for hole, shared in holes]
    window = window._replace(left_out=tuple(hole.around for hole, _ in holes))
    # Below a cusp's part, waves run into it too, and endless orders would be searched for nothing.
    hopeless = not window.searched and any(f"{CORNER} {CUSP}" in hole.cause for hole in places)
    if hopeless or not accumulation.around(window.region, window.left_out):
        hole = max(holes, key=lambda each: each[1].width * each[1].height)[0]
        raise InputError(
            f"nothing of the region can be searched, as resonances accumulate where {_causes(hole)}; "
            f"{REMEDY if CORNER in hole.cause else 'choose a region beside it'}"
        )
    boxes = [(piece, False) for piece in _boxes(box, places, scene)]
    if not scene.kind.surroundings.branch_cut and window.region.re0 < -NOTCH < box.im1:
        # A contour leaves out the quadrant of the plane's branch cut, so its mirror image is searched.
        quadrant = box._replace(re1=min(box.re1, -NOTCH), im0=max(box.im0, -NOTCH))
        boxes += [
            (p._replace(re0=-p.re1, re1=-p.re0), True)
            for p in accumulation.around(quadrant, (hole.around for hole in places))
        ]
    orders, bound = settings.orders or [0], None
    if scene.space.revolved and settings.orders is None:
        bound = order_bound(domain, [piece for piece, _ in boxes], _rims(box, places, scene))
        orders = range(bound.highest + 1)
        notes.append(
            f"the orders m = 0 to {bound.highest} were solved. No higher one has a resonance here: it turns "
            f"faster than any wave can travel around the axis{'' if bound.proved else ', by asymptotic laws'}"
        )
    room = 2 * INTO_HOLE * min((hole.clear for hole in places), default=np.inf)
    return Plan([Search(m, *piece) for m in orders for piece in boxes], window, tuple(notes), bound, room)
