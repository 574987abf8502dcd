"""Modes as functions on the whole plane, or on the whole of space."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.operator.exterior import circle_waves
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.legendre import azimuthal
from scatres.operator.exterior.protocol import Outside
from scatres.operator.locating import locate
from scatres.problem.arrays import NOTHING, positions, radians
from scatres.results.site import Site
from scatres.runtime.parallel import total

if TYPE_CHECKING:
    from dolfinx.fem import Function
    from matplotlib.axes import Axes

Real = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Mode:
    """The outgoing solution u at a resonance, with uᵀB'(k)u = 1. Its sign is arbitrary.

    Under MPI, every rank must evaluate or plot it, with the same arguments.

    Attributes:
        k: The resonance.
        order: On a body of revolution, the azimuthal order m.
        sine: Whether it goes with sin mφ, and not with cos mφ. For light, that is said of E_z.

    Example:
        >>> mode = modes(solve(Problem([Obstacle(Disk())])))[0]
        >>> values, pattern = mode([(2, 0), (10, 0)]), mode.far_field(range(360))
    """

    k: complex
    order: int | None
    sine: bool
    # The rest is internal. Inside Γ_R the field is `array` on `site`; from `beyond` the `center` on, it is
    # the wave `outside` with the `traces` Uᵀu.
    site: Site = field(repr=False)
    array: Complex = field(repr=False)
    center: Real = field(repr=False)
    beyond: float = field(repr=False)
    outside: Outside = field(repr=False)
    traces: Complex = field(repr=False)

    @property
    def function(self) -> "Function":
        """The mode inside Γ_R as a DOLFINx function; on a body of revolution, without its factor in φ."""
        return self.site.new_function(self.array, "mode", self.order, self.sine)

    def on_mesh(self, x: Real) -> tuple[Complex, NDArray[np.int64]]:
        """All components at rows of the mesh's coordinates, and the material there: -1 inside a wall."""
        space, comm = self.site.space, self.site.comm
        found, nodal = locate(space.mesh, x), self.array.reshape(-1, space.dofmap.index_map_bs)
        basis = space.element.basix_element.tabulate(0, found.reference)[0, :, :, 0]
        values = np.zeros((len(x), nodal.shape[1]), complex)
        values[found.rows] = np.einsum("pn,pnc->pc", basis, nodal[space.dofmap.list[found.cells]])
        values, materials = total(comm, values), found.labels(comm, len(x), self.site.materials)
        values[materials < 0] = NOTHING
        far = (materials < 0) & (np.linalg.norm(x - self.center, axis=1) > self.beyond)
        values[far] = self.outside.outgoing(self.k, self.traces, x[far] - self.center).reshape(
            -1, nodal.shape[1]
        )
        materials[far] = 0
        return values, materials

    def __call__(self, points: Any) -> Complex:
        """u at a point, or at each row of an array: (x, y) in the plane, and else (x, y, z).

        It is NaN inside an obstacle that no wave enters.
        """
        given = positions(points, self.site.kind.space.dimension)
        x = given.reshape(-1, given.shape[-1])
        if self.order is None:
            return self.on_mesh(x)[0].reshape(given.shape[:-1])[()]
        section, phi = meridian(x)
        return (self.on_mesh(section)[0][:, 0] * azimuthal(self.order, phi, self.sine)).reshape(
            given.shape[:-1]
        )[()]

    @property
    def amplitudes(self) -> Complex:
        return self.outside.radiated(self.k, self.traces)

    def far_field(self, angles: Any, phi: Any = None) -> Complex:
        """The far field u_∞ in the given directions, in degrees.

        Args:
            angles: In the plane, from the x-axis, where u ~ exp(ikr) u_∞ / √r. In space, the polar angles θ
                from the z-axis, where u ~ exp(ikr) u_∞ / r.
            phi: In space, the azimuth of each; 0 if not given.
        """
        if self.site.kind.space.plane:
            if phi is not None:
                raise InputError("a direction in the plane is one angle; leave phi out")
            return circle_waves.pattern(self.k, self.amplitudes, complex(*self.center), radians(angles))
        values, azimuths = self._pattern(angles, phi)
        return values if self.order is None else values * azimuthal(self.order, azimuths, self.sine)

    def _pattern(self, angles: Any, phi: Any) -> tuple[Complex, Real]:
        """The far field about the origin, without any factor in φ; and φ in radians."""
        theta, azimuths = spherical_angles(angles, phi)
        sin, cos = np.sin(theta), np.cos(theta)
        solid = [sin * np.cos(azimuths), sin * np.sin(azimuths), cos]
        directions = np.stack(solid if self.order is None else [sin, cos], axis=-1)
        values = np.tensordot(self.outside.harmonics(directions), self.amplitudes, (theta.ndim, 0))
        return (values.T * np.exp(-1j * self.k * (directions @ self.center)).T).T, azimuths

    def plot(self, ax: "Axes | None" = None, *, part: str = "real", **choices: Any) -> "Axes":
        """Draw the "real" or "imag" part, the "modulus" or the "phase" of the mode inside Γ_R.

        The further `choices` are those of `scatres.plots.plot_mode`: `component`, `phi`, `view` and `at`.
        """
        from scatres.plots.modes import plot_mode

        return plot_mode(self.function, ax, part=part, **choices)

    def _repr_html_(self) -> str:
        return f"<p>Mode at k = {self.k:.6g}</p>"


def meridian(x: Real) -> tuple[Real, Real]:
    """Rows of (r, z), and the azimuths φ, of rows of (x, y, z)."""
    return np.column_stack([np.hypot(x[:, 0], x[:, 1]), x[:, 2]]), np.arctan2(x[:, 1], x[:, 0])


def spherical_angles(theta: Any, phi: Any) -> tuple[Real, Real]:
    """From degrees to radians with 0 ≤ θ ≤ π. A θ past the pole goes on down the other side."""
    try:
        polar, azimuths = np.broadcast_arrays(radians(theta), radians(0 if phi is None else phi))
    except InputError:
        raise
    except ValueError:
        raise InputError("give one phi, or one for each of the angles") from None
    return np.abs(np.angle(np.exp(1j * polar))), azimuths + np.pi * (np.sin(polar) < 0)
