"""The resonances of a spectrum: in the complex plane, and by their Q."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle

from scatres.plots.figures import axes, scale_axes
from scatres.plots.labels import ONLY_BOUND, label_points, mark_bounds
from scatres.plots.scales import label_k_plane, plain_log_ticks, spectral_axis
from scatres.problem.region import Region
from scatres.problem.units import Units
from scatres.results import display
from scatres.results.spectrum import Resonance, Spectrum
from scatres.solvers.eigenpairs import clusters

# A marker's radius as a share of the region's side: values within it hide each other, and share a label.
OVERLAP = 0.01
# More labels than this would hide the values.
MOST_LABELS = 40
# More values than this in one place are not listed one by one.
FEW = 3
# Square points of marker for each unit of multiplicity.
AREA = 36
# The scale of Q reaches this factor past the values, so that nearly equal Q get nearly equal colours.
Q_MARGIN = 2**0.5
# The colour of a Q of which only a lower bound is known. It is none of the scale's.
BEYOND = "tomato"
NOT_SEARCHED: dict[str, Any] = {"fc": "white", "ec": "firebrick", "hatch": "////", "lw": 0.6, "zorder": 0.5}
NOT_SEARCHED_LABEL = "not searched: resonances accumulate"
TOO_LOW: dict[str, Any] = {"fc": "0.85", "lw": 0, "zorder": 0.2}


def draw_region(ax: Axes, region: Region, units: Units = Units()) -> None:  # noqa: B008 (frozen)
    """Outline the region, and label the axes as the plane of k."""
    corner = (region.re0, region.im0)
    ax.add_patch(Rectangle(corner, region.width, region.height, fc="0.97", ec="0.45", ls="--", zorder=0))
    ax.autoscale_view()
    label_k_plane(ax, units)


def _known_q(resonance: Resonance) -> float:
    """Q or its lower bound, if the table shows a positive one, as a logarithmic scale needs."""
    known = display.quality(resonance)[0] not in "?<" and resonance.q > 0
    return (resonance.q_at_least or resonance.q) if known else np.nan


def _bounded(entries: Sequence[Resonance]) -> tuple[list[int], str]:
    """Those whose Q is only a lower bound, and their name in a legend."""
    at = [i for i, entry in enumerate(entries) if entry.q_at_least]
    bounds = {display.quality(entries[i]) for i in at}
    return at, f"Q {bounds.pop()}" if len(bounds) == 1 else ONLY_BOUND


def _dot(colour: str, label: str) -> Line2D:
    return Line2D([], [], ls="", marker="o", mfc=colour, mec="black", label=label)


def _key(ax: Axes, handles: list[Any], lines: Sequence[str] = ()) -> None:
    """A legend below the axes, with `lines` of plain text after the `handles`."""
    handles = [*handles, *(Line2D([], [], ls="", label=line) for line in lines)]
    if handles:
        ax.legend(
            handles=handles, loc="upper left", bbox_to_anchor=(0, -0.13), frameon=False, fontsize="small"
        )


def _title(ax: Axes, spectrum: Spectrum) -> None:
    title = f"{len(spectrum)} resonance{'' if len(spectrum) == 1 else 's'}"
    if spectrum.complete:
        ax.set_title(title)
    else:
        ax.set_title(f"{title}: the count or the tolerance was not met", color="firebrick", size="medium")


def _listed(orders: list[int]) -> str:
    """Such as 0,2 or 0–7."""
    distinct = sorted(set(orders))
    if len(distinct) > FEW and distinct[-1] - distinct[0] + 1 == len(distinct):
        return f"{distinct[0]}–{distinct[-1]}"
    return ",".join(map(str, distinct))


def _label(ax: Axes, entries: Sequence[Resonance], x: Any, y: Any, apart: Any) -> list[str]:
    """Label orders and multiple values, and return the key. `apart` is x + iy in shares of the axes."""
    groups = [list(group) for group in clusters(apart, np.full(len(apart), OVERLAP / 2))]
    texts, places, meanings = [], [], {}
    for group in groups:
        own = [entries[i] for i in group]
        if own[0].order is not None:
            text = f"m={_listed(sorted(entry.order or 0 for entry in own))}"
            meanings[0] = "m: the azimuthal order; each m > 0 counts twice"
        elif len(own) > FEW:
            text = f"{len(own)} values"
        elif len(own) > 1:
            text = "+".join(str(entry.multiplicity) for entry in own)
            meanings.setdefault(
                2, f"{text}: distinct values too close to draw apart, by their multiplicities"
            )
        elif own[0].multiplicity > 1:
            text = f"×{own[0].multiplicity}"
            meanings.setdefault(1, f"{text}: one value with {own[0].multiplicity} modes")
        else:
            continue
        texts.append(text)
        places.append((x[group[0]], y[group[0]]))
    if len(texts) > MOST_LABELS:
        return ["a marker's area grows with the multiplicity"]
    label_points(ax, texts, places, np.column_stack([x, y]))
    return [meanings[kind] for kind in sorted(meanings)]


def _draw_window(ax: Axes, spectrum: Spectrum) -> list[Any]:
    """Mark what is not asked for in the region, and return the legend's entries."""
    region, min_q, handles = spectrum.region, spectrum.settings.get("min_q"), []
    if min_q:
        x = np.sort(np.clip([*region[:2], -2 * min_q * region.im0, -2 * min_q * region.im1], *region[:2]))
        edge = np.column_stack([x, np.clip(-x / (2 * min_q), region.im0, region.im1)])
        corners = [*edge, (region.re1, region.im0), (region.re0, region.im0)]
        handles.append(ax.add_patch(Polygon(corners, label=f"Q < {min_q:g}: not listed", **TOO_LOW)))
    holes = [
        ax.add_patch(Rectangle(p[::2], p.width, p.height, label=NOT_SEARCHED_LABEL, **NOT_SEARCHED))
        for p in spectrum.left_out
    ]
    return handles + holes[:1]


def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """Draw the region and its resonances, coloured by Q, with an area that grows with the multiplicity."""
    ax, region, entries = axes(ax, (6.0, 5.2)), spectrum.region, spectrum.resonances
    draw_region(ax, region, spectrum.units)
    handles = _draw_window(ax, spectrum)
    _title(ax, spectrum)
    k, q = np.array([r.k for r in entries], complex), np.array([_known_q(r) for r in entries])
    bounded, name = _bounded(entries)
    known = [own for own in np.delete(q, bounded).tolist() if own > 0]
    low, high = min(known, default=1) / Q_MARGIN, max(known, default=1) * Q_MARGIN
    colours = colormaps["viridis"].with_extremes(bad="white", over=BEYOND)
    q[bounded] = 2 * high
    areas = [AREA * r.multiplicity for r in entries]
    points = ax.scatter(k.real, k.imag, areas, q, cmap=colours, norm=LogNorm(low, high), plotnonfinite=True)
    points.set(edgecolor="black", linewidth=0.6, zorder=3)
    if known:
        plain_log_ticks(ax.figure.colorbar(points, cax=scale_axes(ax), label="Q").ax.yaxis, low, high)
    if bounded:
        handles.append(_dot(BEYOND, name))
    if np.isnan(q).any():
        handles.append(_dot("white", "Q is 0 or unknown"))
    _key(
        ax, handles, _label(ax, entries, k.real, k.imag, k.real / region.width + 1j * k.imag / region.height)
    )
    return ax


def plot_q(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """Draw the Q of each resonance on a logarithmic axis, against its frequency.

    That is the wavelength for light in a band, and Re k if the problem has no unit.

    Args:
        spectrum: From `solve` or `load`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> ax = plot_q(solve(Problem([Obstacle(Disk(), index=3)], "TM"), (1, 4, -0.2, 0)))
    """
    ax, region, min_q = axes(ax), spectrum.region, spectrum.settings.get("min_q")
    scale = spectral_axis(spectrum.units, region.re0, region.re1)
    entries = [r for r in spectrum.resonances if _known_q(r) > 0]
    x, q = scale.of(np.array([r.k.real for r in entries])), np.array([_known_q(r) for r in entries])
    ax.scatter(x, q, [AREA * r.multiplicity for r in entries], "C0", edgecolor="black", lw=0.6, zorder=3)
    spanned = [*q, *([min_q] if min_q else [])] or [1.0]
    margin = max(Q_MARGIN, (max(spanned) / min(spanned)) ** 0.08)
    low, high = min(spanned) / margin, max(spanned) * margin
    left, right = sorted(scale.of(np.array(region[:2])))
    ax.set(yscale="log", ylim=(low, high), xlabel=scale.label, ylabel="Q")
    ax.set_xlim(left - 0.03 * (right - left), right + 0.03 * (right - left))
    ax.locator_params(axis="x", nbins=6)
    plain_log_ticks(ax.yaxis, low, high)
    ax.grid(color="0.92")
    _title(ax, spectrum)
    handles: list[Any] = (
        [ax.axhspan(low, min_q, label=f"Q < {min_q:g}: not listed", **TOO_LOW)] if min_q else []
    )
    holes = [
        ax.axvspan(*scale.of(np.array(part[:2])), label=f"partly {NOT_SEARCHED_LABEL}", **NOT_SEARCHED)
        for part in spectrum.left_out
    ]
    bounded, name = _bounded(entries)
    if bounded:
        handles.append(mark_bounds(ax, x[bounded], q[bounded], name))
    lines = _label(ax, entries, x, q, x / (right - left) + 1j * np.log(q) / np.log(high / low))
    if hidden := len(spectrum) - sum(r.multiplicity for r in entries):
        lines.append(f"not drawn: {hidden} whose Q is 0 or unknown")
    _key(ax, handles + holes[:1], lines)
    return ax
