"""Channels: the independent parts into which a wave around a body of revolution falls."""

from typing import Any, NamedTuple

import numpy as np

from scatres.errors import InputError
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.exterior.legendre import azimuthal
from scatres.operator.exterior.protocol import Outside
from scatres.problem.arrays import radians


class Channel(NamedTuple):
    """The part that goes with cos mφ or, if `sine`, with sin mφ. For light, that is said of E_z.

    In the plane and around solids the whole wave is one channel, with no `order` m.
    """

    order: int | None = None
    sine: bool = False

    def factors(self, phi: Any, count: int = 1) -> Real:
        """At the azimuths `phi`, along a new last axis: that of u, or of `count` components of light.

        Those are the first of E_r, E_φ, E_z, H_r, H_φ and H_z, or the θ and φ components of a far field.
        """
        if self.order is None:
            return np.ones((*np.shape(phi), count))
        cos, sin = azimuthal(self.order, phi), azimuthal(self.order, phi, sine=True)
        return np.stack([sin, -cos] if self.sine else [cos, sin], axis=-1)[..., np.arange(count) % 2]

    def harmonics(self, outside: Outside, directions: Real, turn: float = 0.0) -> Real:
        """Its harmonics in rows of `directions`, by direction, column of U and component.

        Light has the θ and φ components. The channel's azimuth is measured from `turn`, in radians.
        """
        if self.order is None:
            return outside.harmonics(directions)[..., None]
        section, phi = meridian(directions)
        values = outside.harmonics(section)
        values = values[..., None] if values.ndim == 2 else values
        return values * self.factors(phi - turn, values.shape[2])[:, None]

    def cartesian(self, values: Complex, phi: Any, turn: float = 0.0) -> Complex:
        """u, or the Cartesian components, at the azimuths `phi` of `values` on the meridian section."""
        return turned(values * self.factors(phi - turn, values.shape[-1]), phi)


WHOLE = Channel()
# The sine of a direction on the axis is at least this, so that the direction keeps its azimuth.
OFF_AXIS = 1e-100


def unit_vectors(theta: Any, phi: Any) -> Real:
    """r̂, θ̂ and φ̂ along a first axis, at angles in radians with 0 ≤ θ ≤ π."""
    sin, cos, c, s = np.maximum(np.sin(theta), OFF_AXIS), np.cos(theta), np.cos(phi), np.sin(phi)
    rows = ([sin * c, sin * s, cos], [cos * c, cos * s, -sin], [-s, c, 0 * c])
    return np.array([np.stack(row, axis=-1) for row in rows])


def directions_at(dimension: int, angles: Any, phi: Any) -> Real:
    """Unit vectors along a last axis, from a user's degrees. A θ past the pole goes down the other side."""
    if dimension == 2:
        if phi is not None:
            raise InputError("a direction in the plane is one angle; leave phi out")
        return np.stack([np.cos(radians(angles)), np.sin(radians(angles))], axis=-1)
    given = radians(angles), radians(0 if phi is None else phi)
    try:
        polar, azimuths = np.broadcast_arrays(*given)
    except ValueError:
        raise InputError("give one phi, or one for each of the angles") from None
    return unit_vectors(np.abs(np.angle(np.exp(1j * polar))), azimuths + np.pi * (np.sin(polar) < 0))[0]


def meridian(x: Real) -> tuple[Real, Real]:
    """Rows of (r, z), and the azimuths φ, of rows of (x, y, z)."""
    return np.column_stack([np.hypot(x[:, 0], x[:, 1]), x[:, 2]]), np.arctan2(x[:, 1], x[:, 0])


def turned(values: Complex, phi: Any) -> Complex:
    """From the r, φ and z components of vectors, along the last axis, to the Cartesian ones."""
    if values.shape[-1] == 1:
        return values
    cos, sin = np.cos(phi)[..., None], np.sin(phi)[..., None]
    r, across, result = values[..., ::3], values[..., 1::3], values.copy()
    result[..., ::3], result[..., 1::3] = cos * r - sin * across, sin * r + cos * across
    return result
