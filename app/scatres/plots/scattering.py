"""Cross sections along a sweep, fields and far fields."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from scatres.errors import InputError
from scatres.plots.figures import axes, flag, new_figure
from scatres.plots.modes import plot_mode
from scatres.plots.scales import SpectralAxis, spectral_axis, spelt
from scatres.problem.sources import PlaneWave, PointSource
from scatres.problem.units import Units
from scatres.results.curves import VISIBLE, curves_of
from scatres.results.scattering import Scattering
from scatres.results.scattering_tables import samples

if TYPE_CHECKING:
    from scatres.results.expansion import Expansion
    from scatres.results.modes import Mode

WIDE = (7.5, 4.4)
# Directions in a far-field pattern: several to each lobe of the largest obstacles that can be solved.
DIRECTIONS = 2881
# Fewer samples than this make no smooth curve, so each is drawn.
FEW = 40
# More curves than this could not be told apart by their colours.
MOST_SHARES = 8
# A dipole's powers get a logarithmic axis if their highest points differ by more than this factor.
LOGARITHMIC = 10.0
KINDS, MULTIPOLES = ("electric", "magnetic"), ("dipole", "quadrupole", "octupole")


def _axis(units: Units, k: Any) -> SpectralAxis:
    scale = spectral_axis(units, np.min(k), np.max(k))
    return scale if units.unit else scale._replace(name="k")


def _at(units: Units, k: float) -> str:
    scale = _axis(units, k)
    return f"{scale.of(k):.7g} {spelt(scale.unit)}" if scale.unit else f"k = {k:.7g}"


def _mark_resonances(ax: Axes, result: Scattering, scale: SpectralAxis) -> None:
    """In a strip that is added below the curves."""
    if result.resonances is None:
        return
    poles = np.array([r.k for r in result.resonances.resonances], complex)
    if len(poles):
        # Neighbours take turns on three rows, so that their bars stay apart.
        heights = -0.025 * (np.argsort(np.argsort(poles.real)) % 3)
        to_data, top = (ax.transScale + ax.transLimits).inverted(), ax.get_ylim()[1]
        rows = to_data.transform(np.column_stack([0 * heights, heights]))[:, 1]
        ends = (scale.of(np.clip(poles.real + side * poles.imag, result.k.min(), None)) for side in (1, -1))
        ax.hlines(rows, *ends, color="C3", lw=0.8)
        label = "resonances, each on a bar as wide as its line"
        ax.plot(scale.of(poles.real), rows, "^", ms=4, color="C3", label=label)
        ax.vlines(scale.of(poles.real), rows, top, color="C3", lw=0.5, alpha=0.25, zorder=0)
    for number, part in enumerate(result.resonances.left_out):
        label = "_" * number + "resonances accumulate, and are not listed"
        ax.axvspan(*scale.of(np.array([part.re0, part.re1])), color="0.92", zorder=-1, label=label)


def _labelled(ax: Axes, result: Scattering, scale: SpectralAxis) -> Axes:
    power = "power over that in the open medium" if result.emits else "power, as ∫ |u∞|²"
    if isinstance(result.source, PlaneWave):
        unit, square = result.units.unit, "" if result.problem.scene.space.plane else "²"
        power = f"cross section ({spelt(unit)}{square})" if unit else "cross section"
    ax.set(xlabel=scale.label, ylabel=power)
    if np.ptp(result.k):
        ax.set_xlim(*np.sort(scale.of(np.array([result.k.min(), result.k.max()]))))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False, fontsize="small")
    flag(ax, result.complete)
    return ax


def plot_sweep(result: Scattering, ax: Axes | None = None) -> Axes:
    """Draw the cross sections against k, frequency or wavelength, with the samples across the peaks.

    Below them each resonance is a mark at Re k, on a bar that reaches |Im k| to either side. Samples whose
    error would show are hollow, and are not joined.

    Args:
        result: From `scatter`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> ax = plot_sweep(scatter(Problem([Obstacle(Disk())]), np.linspace(0.5, 2, 20), tol=1e-3))
    """
    ax, everything = axes(ax, WIDE), np.array(samples(result))
    k, scattered, absorbed, errors = everything[:, np.argsort(everything[0])]
    scale, sure = _axis(result.units, k), errors <= VISIBLE
    curves = curves_of(result.source, scattered, absorbed)
    for (name, values), colour in zip(curves.items(), ("C0", "C1", "black"), strict=False):
        style = ".-" if len(k) < FEW else "-"
        ax.plot(scale.of(k), np.where(sure, values, np.nan), style, color=colour, label=name, lw=1.1)
        ax.plot(scale.of(k[~sure]), values[~sure], "o", color=colour, mfc="white", ms=4)
    if not sure.all():
        ax.plot([], [], "o", color="0.3", mfc="white", ms=4, label=f"error above {VISIBLE:.0%}")
    if result.emits and absorbed.max() > LOGARITHMIC * scattered.max():
        ax.set_yscale("log")
    else:
        ax.axhline(0, color="0.6", lw=0.6)
    _mark_resonances(ax, result, scale)
    return _labelled(ax, result, scale)


def plot_multipoles(result: Scattering, ax: Axes | None = None) -> Axes:
    """Draw the scattered light, and the electric and magnetic multipoles that show in it.

    Args:
        result: From `scatter`, for Maxwell's equations.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> ball = Problem([Obstacle(Disk(), index=3.5)], "vector", space="axisymmetric")
        >>> ax = plot_multipoles(scatter(ball, np.linspace(0.6, 1.2, 50), tol=1e-3))
    """
    own, across = result.multipoles, result.peaks.multipoles
    if own is None or across is None:
        raise InputError('multipoles are those of Maxwell\'s equations, with polarization = "vector"')
    ax, (k, scattered, _, errors) = axes(ax, WIDE), samples(result)
    order, scale, marker = np.argsort(k), _axis(result.units, k), "." if len(k) < FEW else ""
    x, sure = scale.of(k[order]), np.where(errors <= VISIBLE, 1, np.nan)
    whole = "radiated power" if result.emits else "scattering"
    ax.plot(x, (sure * scattered)[order], color="0.75", lw=3.5, label=whole, marker=marker)
    parts = np.hstack([np.vstack([getattr(each, kind) for each in (own, across)]) for kind in KINDS]).T
    largest = np.argsort(-parts.max(axis=1))[:MOST_SHARES]
    for i in np.sort(largest[(parts[largest] > VISIBLE * scattered).any(axis=1)]).tolist():
        magnetic, n = divmod(i, len(own.degrees))
        label = f"{KINDS[magnetic]} {MULTIPOLES[n] if n < len(MULTIPOLES) else f'l = {n + 1}'}"
        style = "--" if magnetic else "-"
        ax.plot(x, (sure * parts[i])[order], ls=style, color=f"C{n}", lw=1.1, label=label, marker=marker)
    ax.set_title(f"multipoles about z = {own.center[2]:.6g} {spelt(result.units.unit or '')}", loc="left")
    return _labelled(ax, result, scale)


def plot_field(
    result: Scattering, ax: Axes | None = None, *, index: int | None = 0, part: str = "real", **choices: Any
) -> Axes:
    """Draw the total field. In space, that is in the plane of incidence, or the slice nearest to it.

    Args:
        result: From `scatter`.
        ax: Where to draw; by default on a new figure.
        index: It is the field at `k[index]`; if None, at the sweep's highest peak, or its largest sample.
        part: "real", "imag", "modulus" or "phase".
        choices: The `component`, `phi`, `view` and `at` of `plot_mode`.

    Example:
        >>> ax = plot_field(scatter(Problem([Obstacle(Kite())]), 2, tol=1e-3), part="modulus")
    """
    response, space = result.response, result.problem.scene.space
    wave = response.one(index)
    if space.revolved:
        phi = choices["phi"] = np.degrees(wave.turn) if choices.get("phi") is None else choices["phi"]
        ax = plot_mode(response.section(wave, phi), ax, part=part, **choices)
    else:
        if space.solid and wave.incident:
            across = np.abs(wave.incident.direction[[1, 2, 0]]).round(9).argmin()
            choices.setdefault("view", ("xz", "xy", "yz")[across])
        ax = plot_mode(response.function(wave), ax, part=part, **choices)
    if isinstance(result.source, PointSource):
        ax.plot(*result.source.position, "k*", scalex=False, scaley=False)
    if wave.dipole and choices.get("view") is None and np.isclose(np.radians(choices["phi"]), wave.turn):
        ax.plot(*wave.dipole.section * response.size + response.center[::2], "k*", scalex=False, scaley=False)
    faded = ", faded at the dipole" if wave.dipole else ""
    ax.set_title(f"total field at {_at(result.units, wave.k[0] / response.size)}{faded}", loc="left")
    flag(ax, result.complete)
    return ax


def plot_far_field(
    wave: "Scattering | Mode", ax: Any = None, *, index: int | None = 0, phi: float | None = None
) -> Axes:
    """Draw the modulus of the far field against the angle.

    In space, it is drawn in two planes through the z-axis, which points up.

    Args:
        wave: A mode, or what `scatter` returns.
        ax: Polar axes; by default on a new figure.
        index: Of a response, it is that at `k[index]`; if None, at the sweep's highest peak.
        phi: In space, the azimuth in degrees of the first plane; by default that of the incident wave.

    Example:
        >>> ax = plot_far_field(scatter(Problem([Obstacle(Kite())]), 2, tol=1e-3))
    """
    if ax is not None and ax.name != "polar":
        raise InputError('a far field needs polar axes, as from add_subplot(projection="polar")')
    far: Any = wave
    if isinstance(wave, Scattering):
        far = wave.response.at(index)
        in_space, turn, title = len(far.center) == 3, np.degrees(far.wave.turn), _at(wave.units, far.k[0])
    else:
        in_space, turn, title = not wave.site.kind.space.plane, 0.0, f"k = {wave.k:.6g}"
    first, angles = turn if phi is None else phi, np.linspace(0, 360, DIRECTIONS)
    planes = [first, first + 90] if in_space else [phi]
    patterns = [far.far_field(angles, plane).reshape(DIRECTIONS, -1) for plane in planes]
    ax = new_figure().add_subplot(projection="polar") if ax is None else ax
    sizes = np.linalg.norm(patterns, axis=2)
    for plane, size, style in zip(planes, sizes, ("-", "--"), strict=False):
        ax.plot(np.radians(angles), size, style, label=None if plane is None else f"φ = {plane:.4g}°")
    if in_space:
        ax.set(theta_zero_location="N", theta_direction=-1)
        ax.set_thetagrids(np.arange(0, 360, 45), [f"{min(a, 360 - a)}°" for a in range(0, 360, 45)])
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1.05), frameon=False, fontsize="small")
    # Few labels, one above the other, and to the side where the pattern is weaker.
    ax.set_ylim(0, 1.05 * sizes.max() or 1)
    ax.yaxis.set_major_locator(MaxNLocator(4, prune="lower"))
    ax.yaxis.set_major_formatter(FormatStrFormatter("%.3g"))
    upright = np.array([20, 160, 200, 340] if in_space else [70, 110, 250, 290])
    ax.set_rlabel_position(upright[np.interp(upright, angles, sizes.max(axis=0)).argmin()])
    ax.tick_params(axis="y", labelsize="small")
    ax.set_title(f"$|{'E' if patterns[0].shape[1] > 1 else 'u'}_\\infty|$ at {title}", pad=14)
    return ax


def plot_shares(result: "Expansion", ax: Axes | None = None) -> Axes:
    """Draw the cross section, the shares of the resonances that give most, and all the rest.

    Args:
        result: From `expansion`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> sweep = scatter(Problem([Obstacle(Disk(), index=2)], "TM"), np.linspace(1, 2, 30), tol=1e-3)
        >>> ax = plot_shares(expansion(sweep))
    """
    ax, order, scale = axes(ax, WIDE), np.argsort(result.k), _axis(result.units, result.k)
    poles, group = np.unique(result.poles, return_inverse=True)
    shares = (np.arange(len(poles))[:, None] == group) @ result.shares
    shown = np.sort(np.argsort(-np.abs(shares).max(axis=1))[:MOST_SHARES])
    x, marker = scale.of(result.k[order]), "." if len(order) < FEW else ""
    ax.plot(x, result.cross_section[order], color="black", label="cross section", marker=marker)
    for i in shown:
        label = f"{scale.of(poles[i].real):.5g} {spelt(scale.unit)}" if scale.unit else f"{poles[i]:.4g}"
        ax.plot(x, shares[i, order], lw=1, label=label, marker=marker)
    rest = result.cross_section - shares[shown].sum(axis=0)
    label = "remainder" if len(shown) == len(poles) else "other poles and remainder"
    ax.plot(x, rest[order], color="0.5", ls="--", label=label, marker=marker)
    ax.set(xlabel=scale.label, ylabel="share of the cross section")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax
