"""How large the coarse cells and the sphere Γ_R are."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from scatres.errors import InputError
from scatres.meshing.sizes import Sampled, check_size
from scatres.meshing.solids.memory import peak_bytes
from scatres.problem.array_types import Real
from scatres.problem.geometry.frame import Frame
from scatres.problem.materials.physics import Medium
from scatres.problem.region import Region
from scatres.problem.settings import Settings

# Radians of phase along a cell's edge, and the longest edge at low frequency, in units of the frame.
PHASE_PER_CELL, LARGEST_CELL = 4.0, 0.9
# The gap between the bodies and Γ_R. A wide one needs few harmonics; a narrow one needs few cells.
WIDEST_GAP, NARROWEST_GAP = 0.4, 0.15
# A mode grows by at most e to this power across the gap, and the errors by its square.
GAP_GROWTH = 1.2
# How fast cells grow with their distance from small ones.
GRADATION = 1.0
# The skin's mean distance from the true surfaces may be this share of the tolerance,
MISFIT_SHARE = 1 / 300
# which bulges of this degree usually reach with the coarsest triangles; or of the second, below that misfit.
SKIN_DEGREES, FINE_MISFIT = (10, 12), 3e-9
# Rounding in a CAD kernel allows no less than this.
LEAST_MISFIT = 1e-11
# gmsh puts about this many cells in a cube whose side is their size.
CELL_DENSITY = 4.5
# The lowest degree of a level that measures another's error.
LEAST_MEASURED = 4
# The points at which a medium that varies is evaluated.
SAMPLES = 64


def outer_radius(region: Region, settings: Settings, frame: Frame) -> float:
    if settings.radius is None:
        gap = min(WIDEST_GAP, GAP_GROWTH / max(-region.im0, 1e-9), 0.7 * PHASE_PER_CELL / region.reach)
        return 1 + max(gap, NARROWEST_GAP)
    if settings.radius <= 1.01 * frame.size:
        raise InputError(
            f"the sphere of radius {settings.radius:g} cuts or touches the obstacles, which reach "
            f"{frame.size:.6g} from their centre; give a radius such as {1.3 * frame.size:.3g}"
        )
    return settings.radius / frame.size


def sampled_in(medium: Medium, surface: Real) -> Sampled:
    """On and between points of the medium's `surface`."""
    random = np.random.default_rng(0)
    first, second = surface[random.integers(len(surface), size=(2, SAMPLES))]
    points = np.vstack([first, first + random.random((SAMPLES, 1)) * (second - first)])
    return Sampled.of(medium, points)


@dataclass(frozen=True, eq=False)
class Spacing:
    """The cell size in each material, and `spots` (rows of x, y, z and a size) that need smaller cells.

    The cells are meant for a solve with these `settings`, on machines with `memory` bytes.
    """

    sizes: dict[int, float]
    settings: Settings
    memory: float
    spots: Real = field(default_factory=lambda: np.zeros((0, 4)))
    # By tag, for the walls that hold shorter waves than their media do.
    on_walls: dict[int, float] = field(default_factory=dict)

    @staticmethod
    def of(
        region: Region, indices: dict[int, float], settings: Settings, frame: Frame, memory: float
    ) -> "Spacing":
        given = None if settings.mesh_size is None else settings.mesh_size / frame.size
        sizes = {
            n: given or min(LARGEST_CELL, PHASE_PER_CELL / (region.reach * i)) for n, i in indices.items()
        }
        return Spacing(sizes, settings, memory)

    @property
    def misfit(self) -> float:
        """How far the skin may be from the true surfaces, on average."""
        return max(MISFIT_SHARE * self.settings.tol, LEAST_MISFIT)

    @property
    def skin_degree(self) -> int:
        return SKIN_DEGREES[self.misfit < FINE_MISFIT]

    def check_cells(self, cells: float) -> None:
        """Refuse a job that has at least this many coarse cells, if they are too many."""
        degree, cells = self.settings.degree or LEAST_MEASURED, cells * 8**self.settings.refine
        check_size(unknowns := cells * degree**3 / 6, self.settings)
        if (needed := peak_bytes(cells, degree, unknowns, 0, 1)) > self.memory:
            raise InputError(
                f"this job needs at least {cells:.2g} cells and {needed / 1e9:.3g} GB, and these machines "
                f"have {self.memory / 1e9:.3g} GB. It may fit on {math.ceil(2 * needed / self.memory)} times "
                "as many under MPI; or simplify the shape, give a faceted one as STEP, or ask for a lower |k|"
            )

    def check_volume(self, volume: float, material: int) -> None:
        self.check_cells(CELL_DENSITY * volume / self.sizes[material] ** 3)

    def near_spots(self, x: float, y: float, z: float) -> float:
        if not len(self.spots):
            return np.inf
        distances = np.sqrt(((self.spots[:, :3] - (x, y, z)) ** 2).sum(axis=1))
        return float(np.maximum(self.spots[:, 3], self.spots[:, 3] / 2 + GRADATION * distances).min())

    def finer_at(self, spots: Real) -> "Spacing":
        return replace(self, spots=np.vstack([self.spots, spots]))
