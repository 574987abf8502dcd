"""Measured media as a sweep sees them: at a real k, ε is the table's own, and no model's."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.problem.materials.fit import SAME
from scatres.problem.materials.permittivity import Dispersion, Permittivity, microns
from scatres.problem.materials.physics import Medium
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.units import Units


@dataclass(frozen=True)
class Tabulated(Dispersion):
    """The table of a `model` at a real k. Elsewhere, and as polynomials, it is the model."""

    model: Permittivity
    units: Units

    @cached_property
    def _microns_at_one(self) -> float:
        return float(microns(1.0, self.units))

    def __call__(self, k: Any) -> Any:
        """The model's `measured` without the model, which would take most of a sweep's time."""
        assert self.model.source is not None
        table = self.model.source.table
        with np.errstate(all="ignore"):
            wavelengths = np.clip(self._microns_at_one / np.abs(np.real(k)), *table.span)
            measured = table.permittivity(wavelengths) / self.units.background**2
            return np.where(np.imag(k), super().__call__(k), measured) if np.any(np.imag(k)) else measured


def on_fits(scene: Scene, region: Region) -> set[str]:
    """Those of the scene's remarks that are about the fits of its tables."""
    tables = scene.measured
    parts = (replace(part, permittivity=1) if n in tables else part for n, part in enumerate(scene.parts, 1))
    return set(scene.remarks(region)) - set(replace(scene, parts=tuple(parts)).remarks(region))


def tabulated(scene: Scene, k: Any) -> Scene:
    """The scene for a sweep over `k`. A medium whose fit is a constant still follows its table."""
    media, units = dict(scene.media), scene.units
    for number, model in scene.measured.items():
        assert model.source is not None
        (low, high), asked = model.source.table.span, microns(k, units)
        for outside in asked[(asked < low * (1 - SAME)) | (asked > high * (1 + SAME))]:
            per_micron = units.per_micron
            raise InputError(
                f"the table of {scene.name_of(number)} runs from {low * per_micron:.6g} to "
                f"{high * per_micron:.6g} {units.unit}, and has no value at {outside * per_micron:.6g} "
                f"{units.unit}; keep the wavelengths within it, or give a longer table"
            )
        fit = model.relative(units)
        table = Tabulated(fit.numerator, fit.denominator, model, units)
        media[number] = Medium(dispersion=table, disperses=scene.wave.permittivity_in)
    return replace(scene, media=media)
