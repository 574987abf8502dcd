"""The curves of a sweep's picture, and the peak that the eye sees in them."""

import numpy as np

from scatres.operator.exterior.hankel import Real
from scatres.problem.sources import Dipole, PlaneWave, Source

# An error, or a bump, shows in a picture if it is above this share of the curve's height.
VISIBLE = 0.02


def curves_of(source: Source, scattered: Real, absorbed: Real) -> dict[str, Real]:
    """By name. Their sum comes last, if it has a meaning."""
    if isinstance(source, Dipole):
        parts = {"radiated power": scattered, "absorbed power": absorbed} if absorbed.any() else {}
        return parts | {"Purcell factor": scattered + absorbed}
    curves = {"scattering": scattered} | ({"absorption": absorbed} if absorbed.any() else {})
    if absorbed.any() and isinstance(source, PlaneWave):
        curves["extinction"] = scattered + absorbed
    return curves


def summit(k: Real, curves: dict[str, Real]) -> tuple[str, int, bool]:
    """A curve's name, one of its samples, and whether that is a peak.

    It is the highest peak between the ends, in the tallest curve that has one; or else the largest sample.
    """
    order, names = np.argsort(k), sorted(curves, key=lambda name: -curves[name].max())
    for name in names:
        y = curves[name][order]
        valleys = np.maximum(np.minimum.accumulate(y), np.minimum.accumulate(y[::-1])[::-1])
        peaks = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
        if len(peaks := peaks[(y - valleys)[peaks] > VISIBLE * y.max()]):
            return name, int(order[peaks[y[peaks].argmax()]]), True
    return names[0], int(curves[names[0]].argmax()), False
