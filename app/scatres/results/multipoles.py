"""Scattered light by electric and magnetic multipole. The columns of the DtN map are those multipoles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scatres.operator.exterior.hankel import Real
from scatres.operator.exterior.maxwell import MaxwellSphere
from scatres.results.wave import ScatteredWave

# Higher degrees are not listed if none has this share of the cross section at any k: no tolerance is finer.
FAINT = 1e-13


@dataclass(frozen=True, eq=False)
class Multipoles:
    """The parts of a cross section, which add up to it. Each errs by at most `error` times the whole.

    Attributes:
        center: The point (x, y, z) about which they are taken: the centre of the smallest sphere around the
            obstacles. The split depends on it.
        electric: A row for each k, and a column for each degree l: the dipole, the quadrupole, and so on.
        magnetic: Likewise.
    """

    center: Real
    electric: Real
    magnetic: Real

    @property
    def degrees(self) -> list[int]:
        """The l of each column, from 1."""
        return list(range(1, self.electric.shape[1] + 1))

    def as_dict(self) -> dict[str, Any]:
        parts = {"electric": self.electric.tolist(), "magnetic": self.magnetic.tolist()}
        return {"center": self.center.tolist(), "degrees": self.degrees, **parts}


def multipoles_of(waves: list[ScatteredWave], center: Real, area: float) -> list[Multipoles | None]:
    """Those of each wave, all up to one degree, in units in which the frame's `area` is given."""
    found = []
    for wave in waves:
        powers = np.zeros((2, max(part.outside.modes for part in wave.parts), len(wave.k)))
        for part in wave.parts:
            if not isinstance(outside := part.outside, MaxwellSphere):
                return [None] * len(waves)
            powers[outside.toroidal.astype(int), outside.orders - 1] += np.abs(part.amplitudes.T) ** 2
        found.append(powers * area)
    every = np.concatenate(found, axis=2)
    count = 1 + np.flatnonzero((every > FAINT * every.sum(axis=(0, 1))).any(axis=(0, 2))).max(initial=0)
    return [Multipoles(center, *powers[:, :count].mT) for powers in found]
