"""How large the circle Γ_R and the cells are, for a region of wavenumbers."""

from dataclasses import dataclass

import numpy as np
import ufl

from scatres.errors import InputError
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.shapes import Points
from scatres.problem.materials.physics import Coefficient, Medium
from scatres.problem.region import Region
from scatres.problem.settings import Settings

# Radians of phase across a cell: at this size each added degree gains one to two digits.
PHASE_PER_CELL = 4.0
# From this wavenumber on, cells are many and the wave sets their size. Larger ones of one degree more are
# then as accurate with a quarter fewer unknowns.
HIGH_WAVENUMBER, LARGE_PHASE = 30.0, 5.2
# The largest cell at low frequency, where the obstacle's size sets the scale of the field.
LARGEST_CELL = 0.5
# The gap between obstacles and Γ_R. A wide one needs few Fourier modes; a narrow one needs few cells.
WIDEST_GAP, NARROWEST_GAP = 0.5, 0.06
# A mode grows by at most e to this power across the gap, and the errors by its square.
GAP_GROWTH = 1.5
# At high frequency the gap is this many radians wide.
GAP_PHASE = 5.0
# A high azimuthal order leaves this share of the wavenumber to the section at least, for waves that decay.
LEAST_IN_SECTION = 0.6
# Equilateral triangles of side h have this many vertices in an area of h².
VERTEX_DENSITY = 2 / 3**0.5


def outer_radius(region: Region, settings: Settings, frame: Frame) -> float:
    if settings.radius is None:
        gap = min(WIDEST_GAP, GAP_GROWTH / max(-region.im0, 1e-9), GAP_PHASE / region.reach)
        return 1 + max(gap, NARROWEST_GAP)
    if settings.radius <= 1.001 * frame.size:
        raise InputError(
            f"the circle of radius {settings.radius:g} cuts or touches the obstacles, which reach "
            f"{frame.size:.6g} from their centre; give a radius such as {1.3 * frame.size:.3g}"
        )
    return settings.radius / frame.size


def values_at(coefficient: Coefficient, points: np.ndarray) -> Points:
    """A coefficient at points x + iy, or at rows of (x, y, z)."""
    if not callable(coefficient):
        return np.array([coefficient])
    rows = points if points.ndim == 2 else np.column_stack([points.real, points.imag])
    try:
        values = [ufl.as_ufl(coefficient(ufl.as_vector(p)))((0,) * len(p)) for p in rows.tolist()]
        return np.array(values, complex)
    except (TypeError, ValueError, ArithmeticError, AttributeError, IndexError) as error:
        raise InputError(
            f"a coefficient could not be evaluated in its obstacle ({error}); "
            "it must map the position x to a scalar UFL expression of x[0] and x[1], and in a solid x[2]"
        ) from error


@dataclass(frozen=True)
class Sampled:
    """The most that a medium shortens the wave, and the `signs` that Re a has: a metal's is negative."""

    index: float = 1.0
    signs: frozenset[int] = frozenset({1})

    @staticmethod
    def of(medium: Medium, points: np.ndarray) -> "Sampled":
        """At `points` in the user's coordinates."""
        a, b = values_at(medium.a, points), values_at(medium.b, points)
        return Sampled(float(np.sqrt(np.abs(b / a).max())), frozenset(np.where(a.real < 0, -1, 1).tolist()))


def wavenumber_in(region: Region, index: float, settings: Settings, frame: Frame) -> float:
    """The most that the mesh must follow in a medium of `index`."""
    wavenumber = region.reach * index
    if not settings.orders:
        return wavenumber
    # At the distance r from the axis, m/r of the wavenumber goes around it. Bodies end at r = 1.
    around = min(settings.orders) / (outer_radius(region, settings, frame) if index == 1 else 1)
    return wavenumber * float(np.sqrt(max(1 - (around / wavenumber) ** 2, LEAST_IN_SECTION**2)))


def has_large_cells(region: Region, index: float, settings: Settings, frame: Frame) -> bool:
    """Whether `cell_size` counts on a higher degree. It does not where the user has chosen either."""
    free = settings.degree is None and settings.mesh_size is None
    return free and wavenumber_in(region, index, settings, frame) >= HIGH_WAVENUMBER


def cell_size(region: Region, index: float, settings: Settings, frame: Frame) -> float:
    if settings.mesh_size is not None:
        return settings.mesh_size / frame.size
    phase = LARGE_PHASE if has_large_cells(region, index, settings, frame) else PHASE_PER_CELL
    return min(LARGEST_CELL, phase / wavenumber_in(region, index, settings, frame))


def check_size(unknowns: float, settings: Settings) -> None:
    if unknowns > settings.max_dofs:
        raise InputError(
            f"this job needs about {unknowns:.2g} unknowns, past the limit of {settings.max_dofs}; "
            "check the region's units, ask for less, or raise the limit with --max-dofs (max_dofs)"
        )
