"""A plane wave, of sound or of light, and the load that it puts on Γ_R. Units are the frame's."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy.special import jv, spherical_jn

from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block, real_product
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.maxwell import MaxwellSphere
from scatres.operator.exterior.protocol import Outside
from scatres.operator.sources.channels import Channel, unit_vectors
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

    In the plane, θ is 90°. Light has the θ and φ components `e_field`.
    """

    theta: float
    phi: float
    center: Real
    e_field: Complex | None

    @staticmethod
    def of(source: PlaneWave, scene: Scene) -> "Incident":
        center, angle = center_of(scene) / scene.frame.size, np.radians(source.angle)
        if scene.space.plane:
            return Incident(np.pi / 2, float(angle), center, None)
        # An angle past the pole goes on down the other side, where θ̂ and φ̂ point the other way.
        past = bool(np.sin(angle) < -AXIAL)
        e_field = np.array(source.e_field or E_FIELDS["p"]) * (-1 if past else 1)
        return Incident(
            abs(float(np.angle(np.exp(1j * angle)))),
            float(np.radians(source.phi) + np.pi * past),
            center,
            e_field if scene.wave.vector else None,
        )

    @property
    def direction(self) -> Real:
        return unit_vectors(self.theta, self.phi)[0][: len(self.center)]

    @property
    def components(self) -> Complex:
        return np.ones(1) if self.e_field is None else self.e_field

    def coupling(self, k: Any, far_field: Complex) -> Complex:
        """By reciprocity, its load on an outgoing wave whose `far_field` toward the source is given.

        The components lie along the last axis. Seen from behind, θ̂ is the same vector and φ̂ the opposite.
        """
        spreading = np.sqrt(8 * np.pi * k) * np.exp(-0.25j * np.pi) if len(self.center) == 2 else 4 * np.pi
        return spreading * (far_field @ (self.components * [1, -1][: len(self.components)]))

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
        """The wave by k, point and component."""
        phases = np.exp(1j * np.outer(k, x @ self.direction)) * self.delay(k)[:, None]
        return phases[..., None] * self._amplitude()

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
        return self.at(k, x) - np.transpose(parts)


class IncidentLoad:
    """One channel of the wave enters through Γ_R, and z is that channel of the total field."""

    def __init__(self, operator: Operator, incident: Incident, channel: Channel) -> None:
        self.rows, self.u, self.outside = operator.rim, operator.u, cast(Outside, operator.dtn)
        self.incident, self.channel = incident, channel
        both = np.outer([1, -1], incident.direction)
        self.ahead, self.behind = channel.harmonics(self.outside, both, incident.phi)

    def values(self, k: Real) -> Block:
        far = self.outside.radiated(k, np.ones(1)).T[..., None] * self.behind[:, None]
        return real_product(self.u, self.incident.coupling(k, far) * self.incident.delay(k))

    def incoming(self, k: Real) -> Complex:
        """The wave is 4π Σ i^l j_l(kr) Y(d) Y, and in the plane 2π Σ iⁿ J_n(kr) Y(d) Y.

        Light has (x j_l)' / ix in its gradient harmonics.
        """
        outside, incident = self.outside, self.incident
        around, bessel = (2 * np.pi, jv) if len(incident.center) == 2 else (4 * np.pi, spherical_jn)
        n, z = np.arange(outside.modes + 1)[:, None], k * outside.radius
        radial = bessel(n, z)[outside.orders]
        if isinstance(outside, MaxwellSphere):
            slopes = spherical_jn(n, z, derivative=True)[outside.orders] + radial / z
            radial = np.where(outside.toroidal[:, None], radial, -1j * slopes)
        sizes = around * outside.norm * 1j ** (outside.orders % 4) * (self.ahead @ incident.components)
        return sizes[:, None] * radial * incident.delay(k)
