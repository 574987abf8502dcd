"""Modes as functions on the whole plane, or on the whole of space."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.protocol import Outside
from scatres.operator.locating import locate
from scatres.operator.sources.channels import Channel, directions_at, meridian
from scatres.problem.arrays import NOTHING, positions
from scatres.results.site import Site
from scatres.runtime.parallel import total

if TYPE_CHECKING:
    from dolfinx.fem import Function
    from matplotlib.axes import Axes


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
        return self._at(points)[0][..., 0][()]

    def _at(self, points: Any) -> tuple[Complex, NDArray[np.int64]]:
        """At a user's points, the Cartesian components along a last axis, and the materials."""
        given = positions(points, self.site.kind.space.dimension)
        x, shape = given.reshape(-1, given.shape[-1]), given.shape[:-1]
        section, phi = (x, np.zeros(len(x))) if self.order is None else meridian(x)
        values, materials = self.on_mesh(section)
        return self.channel.cartesian(values, phi).reshape(*shape, values.shape[1]), materials.reshape(shape)

    @property
    def channel(self) -> Channel:
        return Channel(self.order, self.sine)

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
        toward = directions_at(self.site.kind.space.dimension, angles, phi)
        rows = toward.reshape(-1, toward.shape[-1])
        # On a body of revolution, the centre is a height on the axis.
        ahead = rows @ self.center if self.order is None else rows[:, 2] * self.center[1]
        values = self.amplitudes @ self.channel.harmonics(self.outside, rows)
        return shaped(values * np.exp(-1j * self.k * ahead)[:, None], toward.shape[:-1])[()]

    def plot(self, ax: "Axes | None" = None, *, part: str = "real", **choices: Any) -> "Axes":
        """Draw the "real" or "imag" part, the "modulus" or the "phase" of the mode inside Γ_R.

        The further `choices` are those of `scatres.plots.plot_mode`, such as `component`, `view` and `crop`.
        """
        from scatres.plots.modes import plot_mode

        return plot_mode(self.function, ax, part=part, **choices)

    def _repr_html_(self) -> str:
        return f"<p>Mode at k = {self.k:.6g}</p>"


def shaped(values: Complex, shape: tuple[int, ...]) -> Complex:
    """From rows of components to the places' own `shape`. A scalar has no axis for components."""
    count = values.shape[-1]
    return values.reshape(*values.shape[:-2], *shape, count)[..., 0 if count == 1 else slice(None)]
