"""Neumann data at the quadrature points of the walls, and their parts in each channel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.operator import sampling
from scatres.operator.equations import forms
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.sources.channels import Channel
from scatres.problem.geometry.frame import Frame
from scatres.problem.materials.physics import Wall
from scatres.problem.sources import NeumannData

# Gauss points on a side beyond the degree of the elements, so that the rule errs less than they do.
EXTRA_POINTS = 6
# The rule that checks it has about this many points in all, and at most this many on a side.
CHECK_POINTS, MOST_ON_SIDE = 30_000, 700
# The most azimuths at which g is sampled.
FINEST_AROUND = 1024
# Azimuths are offset by this share of their spacing, so that none lies on a jump at a round angle.
OFFSET = 0.3819660112501051


def wall_data(source: NeumannData, x: Real, normals: Real, k: complex) -> Complex:
    """g at rows of points in the user's units, where the `normals` point out of the cells."""
    given = source.g(x.T, -normals.T, k)
    try:
        values = np.broadcast_to(np.asarray(given, complex), len(x))
    except (TypeError, ValueError):
        raise InputError(f"g must return one number, or one for each of its {len(x)} points") from None
    if not np.isfinite(values).all():
        raise InputError(f"g is not finite everywhere on the walls at k = {k:.6g}")
    return values


def azimuths(count: int) -> Real:
    return 2 * np.pi * (np.arange(count) + OFFSET) / count


def ring_data(source: NeumannData, x: Real, normals: Real, k: complex, count: int) -> Complex:
    """The same for rows of (r, z), with a column for each of `count` azimuths."""
    phi = azimuths(count)

    def revolved(rows: Real) -> Real:
        r, z = rows[:, :1], rows[:, 1:]
        return np.stack([r * np.cos(phi), r * np.sin(phi), z + 0 * phi], axis=-1).reshape(-1, 3)

    return wall_data(source, revolved(x), revolved(normals), k).reshape(len(x), count)


def driven_facets(facets: Mapping[int, NDArray[np.int32]], walls: Mapping[int, Wall]) -> NDArray[np.int32]:
    """This rank's facets of the walls that are not soft."""
    tags = [tag for tag, wall in walls.items() if not wall.soft]
    if not tags:
        raise InputError("Neumann data need a hard or impedance wall, and this problem has none")
    return np.concatenate([np.zeros((0, 2), np.int32), *(facets[tag] for tag in tags if tag in facets)])


@dataclass(frozen=True, eq=False)
class Vibration:
    """The `source` on the `facets` of a mesh that is measured in `frame`, and so are k and the results.

    On a body of revolution g is sampled at a number of azimuths, `around`.
    """

    space: fem.FunctionSpace
    facets: NDArray[np.int32]
    frame: Frame
    source: NeumannData
    around: int = 0

    @property
    def count(self) -> int:
        return int(self.space.ufl_element().degree) + EXTRA_POINTS

    @cached_property
    def surface(self) -> sampling.Surface:
        surface = sampling.on_facets(self.space, self.facets, self.count)
        if not len(surface.points):
            raise InputError("Neumann data need a hard or impedance wall, and no wave reaches one here")
        return surface

    def sampled(self, rule: sampling.Rule, k: complex) -> Complex:
        """g times the weights, with a column for each azimuth."""
        size = self.frame.size
        x = self.frame.origin + size * rule.points
        if not self.around:
            return (size * rule.weights * wall_data(self.source, x, rule.normals, k / size))[:, None]
        weights = size * rule.weights * rule.points[:, 0] * 2 * np.pi / self.around
        return weights[:, None] * ring_data(self.source, x, rule.normals, k / size, self.around)

    def weighted(self, k: complex, channels: Sequence[Channel], rule: sampling.Rule | None = None) -> Complex:
        """The same with a column for each of the `channels`."""
        factors = [channel.factors(azimuths(self.around or 1))[:, 0] for channel in channels]
        return self.sampled(rule or self.surface.rule, k) @ np.transpose(factors)

    def rows(self, held: NDArray[np.int32]) -> NDArray[np.intp]:
        """This rank's unknowns that it drives, which are not those on the `held` facets."""
        touched = abs(self.surface.matrix).sum(axis=0) > 0
        return np.flatnonzero(touched & ~forms.facet_dofs(self.space, held)[: len(touched)])

    @cached_property
    def _finer(self) -> sampling.Rule:
        room = CHECK_POINTS // len(self.surface.points) // max(1, self.around // 16)
        count = self.count * (room if self.space.mesh.topology.dim == 2 else int(room**0.5))
        count = min(max(count, 2 * self.count + 1), MOST_ON_SIDE)
        return sampling.rule_on(self.space.mesh, self.facets, count)

    def missed(self, k: float, channels: Sequence[Channel]) -> float:
        """What the rule misses of ∫ g ds, facet by facet, as a much finer one shows."""
        facets = self.space.mesh.comm.allreduce(len(self.facets))
        coarse, fine = (
            self.weighted(k, channels, rule).reshape(facets, -1, len(channels)).sum(axis=1)
            for rule in (self.surface.rule, self._finer)
        )
        return float(np.linalg.norm(np.abs(coarse - fine).sum(axis=0)))
