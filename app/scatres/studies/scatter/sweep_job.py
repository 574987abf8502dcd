"""The job of `scatter`: what is asked, its mesh, and its search for resonances."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace

import numpy as np

from scatres.errors import InputError
from scatres.meshing.domain import Domain
from scatres.operator.exterior.hankel import Real
from scatres.problem.materials import accumulation
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.sources import Source
from scatres.problem.window import Window
from scatres.studies.shared import levels
from scatres.studies.shared.job import Job
from scatres.studies.shared.plan import INTO_HOLE, Plan, plan_for

# A region that no places of accumulation cover, in the frame's units.
EVERYWHERE = Region(1e-2, 1e6, -1e6, 0.0)
# A source that drives more orders than this is taken to drive all, of which few have resonances.
FEW_ORDERS = 8
# Around a pole of ε a sweep leaves out this many times as much as `solve` does, up to this share of k. A disk
# then keeps about ten of the resonances that crowd toward it, and not a hundred that make no peak.
WIDER, WIDEST = 10.0, 0.25
# Around the limit of the plasmons of a body of revolution it leaves out this many times as much. A sphere
# then keeps those up to l = 3; the higher ones are dark, and every azimuthal order would list them again.
WIDER_AT_LIMIT = 1.5
# A medium with Im ε above this share of |ε| at every k damps the modes that it holds to a Q of 1000 or less.
DAMPING = 1e-3
# With such a medium, resonances are sought only if that takes at most this many searches of a second or two,
MOST_SEARCHES = 3
# for waves at most this many times shorter than at a real k. Shorter ones crowd around a pole of ε.
MOST_SHORTENED = 2.0
# The accuracy of the solutions of a fixed discretisation, at which any number of ranks agree.
DISCRETE_ACCURACY = 1e-10


def _crowded(scene: Scene, window: Window) -> Iterator[Region]:
    """What a sweep leaves out, in the frame's units."""
    for tag, medium in scene.media.items():
        # As a factor of the mass, ε has no places but its poles.
        for pole, *_ in accumulation.own_places(replace(medium, disperses="b"), scene.frame.size, str(tag)):
            yield pole.padded(min(WIDER * pole.width / 2, WIDEST * abs(pole.middle)) - pole.width / 2)
    for hole in window.left_out if scene.wave.vector else ():
        yield hole.padded((WIDER_AT_LIMIT - 1) / 2 * min(hole.width, hole.height))


def _for_sweep(plan: Plan, scene: Scene) -> Plan:
    """The plan, less whole ranges of Re k around the places of accumulation."""
    (searches, window, notes, *_), size = plan, scene.frame.size
    columns = [
        accumulation.Place(hole._replace(im0=-EVERYWHERE.re1, im1=EVERYWHERE.re1), "", 0.0)
        for hole in _crowded(scene, window)
        if accumulation.overlap(hole, window.region)
    ]
    for column, *_ in accumulation.merged(columns, window.region):
        low, high = max(column.re0, window.region.re0) / size, min(column.re1, window.region.re1) / size
        notes = (*notes, f"those with {low:.6g} < Re k < {high:.6g} crowd together, and are not listed")
        window = window._replace(left_out=(*window.left_out, column))
        cut = column.padded(-INTO_HOLE * column.width)
        searches = [s._replace(box=box) for s in searches for box in accumulation.around(s.box, [cut])]
    if not searches or not accumulation.around(window.region, window.left_out):
        raise InputError("they crowd toward a place where they accumulate")
    return plan._replace(searches=searches, window=window, notes=notes)


@dataclass(frozen=True, eq=False)
class SweepJob(Job):
    """The `source` at the wavenumbers `k`, with its field at rows of `points`, both in the frame's units.

    The mesh serves `k` too, which may lie where no search can go. If it `searches`, resonances are sought.
    """

    source: Source = field(kw_only=True)
    k: Real = field(kw_only=True)
    points: Real = field(kw_only=True)
    searches: bool = field(default=False, kw_only=True)

    @staticmethod
    def of(job: Job, source: Source, k: Real, points: Real) -> "SweepJob":
        given = {each.name: getattr(job, each.name) for each in fields(job)}
        return SweepJob(**given, source=source, k=k, points=points)

    @property
    def is_sweep(self) -> bool:
        return bool(np.ptp(self.k))

    @property
    def refines_resonances(self) -> bool:
        """Near a place of accumulation they may take any number of levels, which no sweep waits for."""
        return self.is_sweep and not self.scene.is_dispersive

    @property
    def fixed(self) -> bool:
        return self.settings.degree is not None

    @property
    def tol(self) -> float:
        return DISCRETE_ACCURACY if self.fixed else max(self.settings.tol, levels.LEAST_TOL)

    def sized(self) -> Scene:
        """The scene, each dispersive medium with a constant ε that needs cells as small as any k does."""
        scene = super().sized()
        media = dict(scene.media)
        for tag, medium in media.items():
            if medium.dispersion:
                with np.errstate(all="ignore"):
                    eps = medium.dispersion(self.k / self.frame.size)
                if not (np.isfinite(eps) & (eps != 0)).all():
                    raise InputError(
                        f"the permittivity of {scene.name_of(tag)} is zero or infinite at one of these k; "
                        f"give it a damping, or leave that k out"
                    )
                given = complex(medium.b if medium.disperses == "b" else 1 / medium.a)  # type: ignore[arg-type,operator]
                largest = max(float(np.abs(self.k**2 * eps).max()) / self.box.reach**2, abs(given))
                media[tag] = medium.having(-largest if min(eps.real.min(), given.real) < 0 else largest)
        return replace(scene, media=media)

    def plan(self, domain: Domain) -> Plan:
        """Without `searches`, one that only refuses an ill-posed problem."""
        if self.searches:
            return _for_sweep(super().plan(domain), domain.scene)
        return plan_for(domain, Window(EVERYWHERE), EVERYWHERE, replace(self.settings, orders=[0]))


def _too_large(job: SweepJob, domain: Domain) -> str | None:
    """Why the search would take far longer than the cross sections, if loss leaves it little to add."""
    media = {tag: m.dispersion for tag, m in domain.media.items() if m.dispersion and tag in domain.sampled}
    values = {tag: dispersion(job.k / job.frame.size) for tag, dispersion in media.items()}
    if not any((eps.imag > DAMPING * np.abs(eps)).all() for eps in values.values()):
        return None
    for tag, eps in values.items():
        needed = max(np.sqrt(np.abs(job.k**2 * eps).max()) / job.box.reach, 1)
        if domain.sampled[tag].index > MOST_SHORTENED * needed:
            return f"they accumulate at a pole of the permittivity of {job.scene.name_of(tag)}"
    count = len(job.searches_on(domain))
    return f"that takes {count} searches" if count > MOST_SEARCHES else None


def with_search(asked: SweepJob, domain: Domain, orders: list[int] | None) -> tuple[SweepJob, list[str]]:
    """The job with a search of the `orders` that the source drives, if there can be one; and notes."""
    job, notes = asked, []
    if job.scene.space.revolved and orders and len(orders) <= FEW_ORDERS:
        job = replace(job, settings=replace(job.settings, orders=orders))
        notes.append(f"the source drives only m = {', '.join(map(str, orders))}, so no other order is listed")
    job = replace(job, searches=True)
    try:
        notes += [f"in the search for resonances, {note}" for note in job.plan(domain).notes]
    except InputError as error:
        cause = str(error).split("; ")[0]
        return asked, [f"no resonances were sought beside these k: {cause}"]
    if reason := _too_large(job, domain):
        return asked, [f"no resonances were sought, nor narrow peaks, since {reason}; solve finds them"]
    return job, notes if job.is_sweep else []
