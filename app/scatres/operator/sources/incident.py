"""A plane wave in space, of sound or of light, and the load that it puts on Γ_R. Units are the frame's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import jv, spherical_jn

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, real_product
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.maxwell import MaxwellSphere
from scatres.operator.exterior.sphere import Sphere
from scatres.operator.sources.channels import Channel, Real, unit_vectors
from scatres.problem.scene import Scene
from scatres.problem.sources import E_FIELDS, PlaneWave

# A wave whose direction has a smaller sine than this runs along the axis: sin 180° rounds to 1e-16.
AXIAL = 1e-14


def center_of(scene: Scene) -> Real:
    """The frame's centre in the space of the wave, in the user's units."""
    frame = scene.frame
    return np.array([0, 0, frame.center.imag]) if scene.space.revolved else frame.origin


@dataclass(frozen=True, eq=False)
class Incident:
    """It travels at the polar angle `theta` and the azimuth `phi`, and has no phase at -`center`.

    Light has the θ and φ components `e_field`.
    """

    theta: float
    phi: float
    center: Real
    e_field: Complex | None

    @staticmethod
    def of(source: PlaneWave, scene: Scene) -> "Incident":
        frame, angle = scene.frame, np.radians(source.angle)
        # An angle past the pole goes on down the other side, where θ̂ and φ̂ point the other way.
        past = bool(np.sin(angle) < -AXIAL)
        e_field = np.array(source.e_field or E_FIELDS["p"]) * (-1 if past else 1)
        return Incident(
            abs(float(np.angle(np.exp(1j * angle)))),
            float(np.radians(source.phi) + np.pi * past),
            center_of(scene) / frame.size,
            e_field if scene.wave.vector else None,
        )

    @property
    def direction(self) -> Real:
        return unit_vectors(self.theta, self.phi)[0]

    @property
    def only_order(self) -> int | None:
        """The one azimuthal order of a wave along the axis."""
        return int(self.e_field is not None) if np.sin(self.theta) < AXIAL else None

    def channels(self, order: int) -> list[Channel]:
        """Those that it drives, with azimuths measured from its own."""
        if self.e_field is None or not order:
            return [Channel(order)]
        return [Channel(order, bool(i)) for i in np.flatnonzero(self.e_field)]

    def delay(self, k: Complex) -> Complex:
        """Its phase factor at the obstacles' centre."""
        return np.exp(1j * k * (self.direction @ self.center))

    def _amplitude(self) -> Complex:
        """1, or the Cartesian components of E and then of H."""
        if self.e_field is None:
            return np.ones(1)
        electric = self.e_field @ unit_vectors(self.theta, self.phi)[1:]
        return np.append(electric, np.cross(self.direction, electric))

    def at(self, k: Real, x: Real) -> Complex:
        """The wave by point, component and k."""
        phases = np.exp(1j * np.outer(x @ self.direction, k)) * self.delay(k)
        return self._amplitude()[:, None] * phases[:, None]

    def beyond_order(self, highest: int, k: Real, x: Real) -> Complex:
        """Likewise its part in the azimuthal orders above `highest`."""
        if self.only_order is not None:
            return 0 * self.at(k, x)
        across = np.outer(np.hypot(x[:, 0], x[:, 1]) * np.sin(self.theta), k)
        turn = np.exp(1j * (np.arctan2(x[:, 1], x[:, 0]) - self.phi))[:, None]
        # The terms of exp(ik d·x) up to that order, and the same shifted by one order either way.
        terms = {n: (1j * turn) ** n * jv(n, across) for n in range(-highest - 1, highest + 2)}
        along = np.exp(1j * np.outer(x[:, 2] * np.cos(self.theta), k)) * self.delay(k)
        plain, up, down = (
            along * sum(terms[n + shift] for n in range(-highest, highest + 1)) for shift in (0, 1, -1)
        )
        parts = [plain]
        if self.e_field is not None:
            parts = []
            # E_x ± iE_y = (E_r ± iE_φ) exp(±iφ).
            for first, second, third in self._amplitude().reshape(2, 3):
                plus, minus = (first + 1j * second) * up, (first - 1j * second) * down
                parts += [(plus + minus) / 2, (plus - minus) / 2j, third * plain]
        return self.at(k, x) - np.stack(parts, axis=1)


class IncidentLoad:
    """One channel of the wave enters through Γ_R, and z is that channel of the total field."""

    def __init__(self, operator: Operator, incident: Incident, channel: Channel) -> None:
        assert isinstance(operator.dtn, Sphere)
        self.rows, self.u, self.outside, self.incident = operator.rim, operator.u, operator.dtn, incident
        ahead, behind = channel.harmonics(self.outside, np.outer([1, -1], incident.direction), incident.phi)
        # Seen from behind, θ̂ is the same vector and φ̂ the opposite one.
        components = np.ones(1) if incident.e_field is None else incident.e_field
        self.ahead, self.behind = ahead @ components, behind @ (components * [1, -1][: len(components)])

    def values(self, k: Real) -> Block:
        """By reciprocity, the load of a wave's traces is 4π times its far field toward the source."""
        far = self.outside.radiated(k, self.behind).T
        return real_product(self.u, 4 * np.pi * far * self.incident.delay(k))

    def incoming(self, k: Real) -> Complex:
        """The wave is 4π Σ i^l j_l(kr) Y(d) Y. Light has (x j_l)' / ix in its gradient harmonics."""
        outside = self.outside
        n, z = np.arange(outside.modes + 1)[:, None], k * outside.radius
        radial = spherical_jn(n, z)[outside.orders]
        if isinstance(outside, MaxwellSphere):
            slopes = spherical_jn(n, z, derivative=True)[outside.orders] + radial / z
            radial = np.where(outside.toroidal[:, None], radial, -1j * slopes)
        sizes = 4 * np.pi * outside.norm * 1j ** (outside.orders % 4) * self.ahead
        return sizes[:, None] * radial * self.incident.delay(k)
