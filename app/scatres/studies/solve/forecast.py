"""Say at the start, from the geometry alone, that a job will be long, and how many resonances to expect."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from scatres.meshing.cells.triangulation import INTERFACE
from scatres.meshing.domain import Domain, Level
from scatres.meshing.sizes import PHASE_PER_CELL, VERTEX_DENSITY, Sampled, outer_radius
from scatres.meshing.surface import Surface
from scatres.meshing.surface_waves import surface_wavenumbers
from scatres.problem.geometry.arrangement import Arrangement
from scatres.problem.geometry.network import VOID
from scatres.problem.geometry.shapes import as_xy
from scatres.problem.materials.physics import Medium
from scatres.studies.shared.job import Job

# A job is long from this many seconds on one core. The forecast is good to a factor of 3 or so.
LONG = 120.0
# In two dimensions: the unknowns to a vertex, and the seconds for each unknown in one slice, over all levels.
PER_VERTEX, SECONDS_PER_UNKNOWN = 49, 1e-4
# A dispersive medium takes this many times as long, and so many seconds more for each search.
SLOWER_IF_DISPERSIVE, SECONDS_PER_DISPERSIVE = 3.0, 1.5
# A slice holds this many modes, and spans this range of k at most.
MODES_PER_SLICE, WIDEST_SLICE = 60.0, 5.0
# In three: the unknowns in a cube of one cell's size, and the seconds for 1e5, which grow as a square.
PER_CUBE, SECONDS_PER_SOLID = 250, 100.0
# The share of their frame that obstacles are taken to fill where only a mesh could tell.
USUAL_FILL = 0.5


@dataclass(frozen=True)
class _Extent:
    """An obstacle's `area` in the plane or the section, its `volume`, and its index: 0 if no wave enters."""

    area: float
    volume: float
    index: float


def _index(job: Job, medium: Medium | None) -> float:
    if medium is None:
        return 0.0
    return 1.0 if medium.varies else Sampled.of(medium.at(job.region.middle), np.zeros(1, complex)).index


def _parts(job: Job) -> list[_Extent]:
    """In the frame's units. Obstacles that overlap count twice."""
    scene, geometry, frame = job.scene, job.scene.geometry, job.frame
    indices = [_index(job, scene.media.get(number)) for number in range(1, len(scene.parts) + 1)]
    revolved = scene.space.revolved
    if not isinstance(geometry, Arrangement):
        share = USUAL_FILL * np.pi / max(len(indices), 1)
        return [_Extent(share / (1 + revolved), share * 4 / 3, index) for index in indices]
    parts = []
    for shape, index in zip(geometry.shapes, indices, strict=True):
        if not shape.closed:
            continue
        points = shape.placed_points(frame.center, frame.size)
        area = shapely.Polygon(as_xy(np.maximum(points.real, 0) + 1j * points.imag if revolved else points))
        moment = area.area * area.centroid.x if area.area else 0
        parts.append(_Extent(area.area, 2 * np.pi * abs(moment), index))
    return parts


def _surface_wavenumber(job: Job) -> float:
    """The largest on any obstacle, if that were flat and in the open medium."""
    scene, k = job.scene, job.box.contour()
    media = {n: medium.at(job.region.middle) for n, medium in scene.media.items() if not medium.varies}
    sides = np.array([*((0, VOID) for _ in scene.walls), *((0, n) for n in media)])
    tags, zero = np.array([*scene.walls, *(INTERFACE for _ in media)]), np.zeros(len(sides))
    far = np.full(sides.shape, np.inf)
    flat = Surface(tags, sides, np.outer(zero, scene.frame.origin), zero, far, far, zero, np.pi + zero, zero)
    waves = surface_wavenumbers(replace(scene, media=media), flat, k, False, 1, list(media))
    return float(waves[np.isfinite(waves)].max(initial=0))


def _weyl(job: Job, parts: list[_Extent], dimension: int) -> float:
    """The modes of `parts` with Re k in the region's range, by Weyl's law, for one polarization."""
    low, high = max(job.scaled.re0, 0.0), max(job.scaled.re1, 0.0)
    if dimension == 2:
        return sum(part.area * part.index**2 for part in parts) * (high**2 - low**2) / (4 * np.pi)
    return sum(part.volume * part.index**3 for part in parts) * (high**3 - low**3) / (6 * np.pi**2)


def _resonances(job: Job, parts: list[_Extent]) -> float:
    """The modes inside the obstacles, and one string of the waves that creep around them or cling to them."""
    shortening = max(1.0, _surface_wavenumber(job) / job.box.reach)
    low, high = (shortening * max(edge, 0.0) for edge in job.scaled[:2])
    if job.scene.space.plane:
        return _weyl(job, parts, 2) + 2 * (high - low)
    polarizations = 2 if job.scene.wave.vector else 1
    if job.settings.orders:
        return (
            polarizations
            * sum(1 + bool(m) for m in job.settings.orders)
            * (_weyl(job, parts, 2) + high - low)
        )
    return polarizations * (_weyl(job, parts, 3) + high**2 - low**2)


def _seconds(job: Job, parts: list[_Extent]) -> float:
    space, region = job.scene.space, job.scaled
    radius, density = outer_radius(region, job.settings, job.frame), region.reach / PHASE_PER_CELL
    area, volume = np.pi * radius**2 / (1 + space.revolved), 4 / 3 * np.pi * radius**3
    around = _Extent(
        max(area - sum(p.area for p in parts), 0), max(volume - sum(p.volume for p in parts), 0), 1
    )
    # Cells grow away from a surface wave, much as if a layer as deep as two of them had their size.
    if (bound := _surface_wavenumber(job)) > region.reach:
        depth = 2 * PHASE_PER_CELL / bound
        parts = [*parts, _Extent(2 * np.pi * depth, 4 * np.pi * depth, bound / region.reach)]
    meshed = [*parts, around]
    if space.solid:
        unknowns = PER_CUBE * density**3 * sum(part.volume * part.index**3 for part in meshed)
        return SECONDS_PER_SOLID * (unknowns / 1e5) ** 2
    unknowns = PER_VERTEX * VERTEX_DENSITY * density**2 * sum(part.area * part.index**2 for part in meshed)
    slices = max(1, _weyl(job, meshed, 2) / MODES_PER_SLICE, region.width / WIDEST_SLICE)
    if space.revolved:
        orders = len(job.settings.orders or ()) or 1 + region.reach * max(part.index for part in meshed)
        slices *= orders * job.scene.wave.components
    return float(SECONDS_PER_UNKNOWN * unknowns * slices)


def _span(seconds: float) -> str:
    return "minutes" if seconds < 3600 else "hours" if seconds < 2 * 86400 else "days"


def forecast_on(job: Job, domain: Domain, level: Level) -> str | None:
    """The same from the mesh and the searches, which show what thin layers and metals cost."""
    searches, unknowns = len(job.searches_on(domain)), job.unknowns(domain, level)
    per_search = SECONDS_PER_UNKNOWN * unknowns
    if job.scene.is_dispersive:
        per_search = SLOWER_IF_DISPERSIVE * per_search + SECONDS_PER_DISPERSIVE
    if job.scene.space.solid or (seconds := searches * per_search / job.comm.size) < LONG / 2:
        return None
    text = f"this job will take {_span(seconds)}: its shapes, thin layers and gaps need {unknowns} unknowns"
    if searches == 1:
        return text
    remedy = "fewer --orders, " if job.scene.space.revolved else ""
    return f"{text}, in each of {searches} searches. Try {remedy}a narrower band or a larger --tol"


def forecast(job: Job) -> str | None:
    """A warning for a job that will take minutes or more, or None. Nothing is meshed for it."""
    parts = _parts(job)
    seconds = _seconds(job, parts) / job.comm.size
    if seconds < LONG:
        return None
    count = float(f"{max(_resonances(job, parts), 1):.2g}")
    across = float(f"{job.scaled.reach / np.pi:.2g}")
    text = (
        f"this job will take {_span(seconds)}: the obstacles are {across:g} wavelengths across, and by "
        f"Weyl's law they have about {count:g} resonances in this range of Re k, of which a shallow region "
        f"holds a part"
    )
    if job.scene.units.unit is None:
        text += ". Note that k is 2π over the wavelength, not a frequency; for hertz, give --unit and --band"
    return text
