"""The wave that a Scattering keeps, in the user's units: arrays, and a way to make their mesh again."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from dolfinx import fem

from scatres.operator.equations.assemble import Discretisation
from scatres.operator.exterior.hankel import Complex, Real
from scatres.operator.sources.channels import Channel, directions_at
from scatres.problem.arrays import positions
from scatres.problem.values import finite, whole
from scatres.results.modes import shaped
from scatres.results.rebuilt import Rebuilt
from scatres.results.site import Site
from scatres.results.wave import Evaluator, ScatteredWave


@dataclass(frozen=True, eq=False)
class KeptWave:
    """The `wave` is measured from `center` in units of `size`. So is the one at a sweep's `peak`."""

    wave: ScatteredWave
    center: Real
    size: float
    evaluator: Rebuilt[Evaluator]
    peak: ScatteredWave

    @property
    def discretisation(self) -> Discretisation:
        return self.evaluator.value.discretisation

    @cached_property
    def site(self) -> Site:
        return Site.of(self.discretisation)

    @property
    def k(self) -> Real:
        return self.wave.k / self.size

    @property
    def spread(self) -> float:
        """A far field in the user's units, over the same in the frame's."""
        return float(self.size ** ((len(self.center) - 1) / 2))

    def one(self, index: int | None) -> ScatteredWave:
        """The wave at `k[index]` alone; with None, at the peak."""
        if index is None:
            return self.peak
        return self.wave.at(whole("index", index, -len(self.k), len(self.k) - 1))

    def at(self, index: int | None) -> "KeptWave":
        return replace(self, wave=self.one(index))

    def far_field(self, angles: Any, phi: Any = None) -> Complex:
        directions = directions_at(len(self.center), angles, phi)
        rows = directions.reshape(-1, len(self.center))
        delays = self.spread * np.exp(-1j * np.outer(self.k, rows @ self.center))
        return shaped(self.wave.far_field(rows) * delays[..., None], directions.shape[:-1])

    def field(self, points: Any, scattered: bool = False) -> Complex:
        given = positions(points, len(self.center))
        x = (given.reshape(-1, len(self.center)) - self.center) / self.size
        return shaped(self.wave.field(self.evaluator.value, x, scattered), given.shape[:-1])

    def function(self, wave: ScatteredWave, phi: float = 0.0) -> fem.Function:
        """The total field of `one` wave. If revolved, on the half-plane at `phi` degrees."""
        return self.site.new_function(
            wave.array(self.evaluator.value, self.site, np.radians(finite("phi", phi))), "field"
        )

    def section(self, wave: ScatteredWave, phi: float) -> list[fem.Function]:
        """Functions of the orders 0 and 1 whose sum is that field, in the whole plane at `phi` degrees."""
        angle, width = np.radians(finite("phi", phi)), self.site.space.dofmap.index_map_bs
        near, far = (
            wave.array(self.evaluator.value, self.site, angle + turn, faded=True).reshape(-1, width)
            for turn in (0, np.pi)
        )
        functions = []
        for channel, sign in ((Channel(0), 1), (Channel(1), -1), (Channel(1, True), -1)):
            # A picture multiplies by these factors, whose squares add up to 1/2π at order 0, and 1/π at 1.
            weights = channel.factors(angle, width) * np.pi / (1 + (channel.order or 0))
            functions.append(
                self.site.new_function(((near + sign * far) * weights).ravel(), "field", *channel)
            )
        return functions
