"""Tracked resonances: their paths in the complex plane, and their frequency and Q against the parameter."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from scipy.interpolate import CubicHermiteSpline

from scatres.plots.figures import axes, flag
from scatres.plots.labels import label_points, mark_bounds
from scatres.plots.scales import label_k_plane, plain_log_ticks, spectral_axis, with_unit
from scatres.results.path_table import alike

if TYPE_CHECKING:
    from scatres.results.paths import Paths

# Points of the cubic through k and dk/dp that are drawn between two solves.
BETWEEN = 12
# More numbers than this would hide the paths.
MOST_LABELS = 40
# Paths that end within this share of the picture of each other share a label, which lists at most so many.
TOGETHER, LISTED = 2e-3, 4
# The keys of a case that are lengths, and those that are angles.
LENGTHS = ("radius", "a", "b", "c", "center", "points", "size", "height", "major", "minor")
ANGLES = ("angle", "start", "stop")

# From a path's row, some values of the parameter and its k there, to x + iy in a picture.
Placing = Callable[[int, Any, Any], Any]


def _curve(paths: "Paths", row: int, smooth: bool) -> tuple[np.ndarray, np.ndarray]:
    """The values and the k of one path, with those that were solved in between."""
    fine = paths.fine or paths
    at = np.flatnonzero(np.isfinite(fine.k[row]))
    at = at[np.argsort(fine.values[at])]
    if len(at) < 2 or not smooth:
        return fine.values[at], fine.k[row, at]
    values = np.interp(np.arange((len(at) - 1) * BETWEEN + 1) / BETWEEN, np.arange(len(at)), fine.values[at])
    return values, CubicHermiteSpline(fine.values[at], fine.k[row, at], fine.dk[row, at])(values)


def _name(paths: "Paths", rows: list[int]) -> str:
    numbers = ",".join(str(row + 1) for row in sorted(rows)) if len(rows) <= LISTED else f"{len(rows)} paths"
    if paths.orders is None or len(orders := sorted(set(paths.orders[rows].tolist()))) > LISTED:
        return numbers
    return f"{numbers} (m={','.join(map(str, orders))})"


def _draw(ax: Axes, paths: "Paths", place: Placing, smooth: bool = True) -> None:
    """Each path with a dot at each value, the first of them hollow, and its number where it ends."""
    ends, dots = [], [np.zeros(0, complex)]
    for number, (row, *twins) in enumerate(alike(paths)):
        curve, own = place(row, *_curve(paths, row, smooth)), place(row, paths.values, paths.k[row])
        own, colour = own[np.isfinite(own)], f"C{number}"
        ax.plot(curve.real, curve.imag, color=colour, lw=1.2)
        ax.plot(own.real, own.imag, ".", color=colour)
        ax.plot(own[:1].real, own[:1].imag, "o", color=colour, mfc="white", ms=5)
        ends += [(own[-1], colour, [row, *twins])] if len(own) else []
        dots += [own, curve[np.isfinite(curve)]]
    ax.margins(0.12, 0.08)
    ax.autoscale_view()
    labels: list[tuple[Any, Any, str, list[int]]] = []
    for end, colour, rows in ends:
        share = (ax.transScale + ax.transLimits).transform((end.real, end.imag))
        same = next((label for label in labels if np.abs(label[0] - share).max() < TOGETHER), None)
        if same:
            same[3].extend(rows)
        else:
            labels.append((share, (end.real, end.imag), colour, rows))
    if 0 < len(labels) <= MOST_LABELS:
        _, places, colours, groups = zip(*labels, strict=True)
        markers = np.concatenate(dots).view(float)
        label_points(ax, [_name(paths, rows) for rows in groups], places, markers, colours)
    flag(ax, paths.complete)


def _label_parameter(ax: Axes, paths: "Paths") -> None:
    key = "".join(paths.parameter.split(".")[2:3])
    unit = paths.units.unit if key in LENGTHS else "degrees" if key in ANGLES else None
    ax.set_xlabel(with_unit(paths.parameter, unit), parse_math=False)
    ax.locator_params(axis="x", nbins=6)


def plot_paths(paths: "Paths", ax: Axes | None = None) -> Axes:
    """Draw the paths in the complex plane, filling the frame. The region's edge is dashed where it shows.

    Args:
        paths: From `track`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> disk = Problem([Obstacle(Disk())])
        >>> ax = plot_paths(track(disk, [1, 1.1], (0, 1, -0.7, 0), 1e-3, parameter="obstacle.1.radius"))
    """
    ax, region = axes(ax), paths.region
    _draw(ax, paths, lambda _, __, k: k)
    edge = Rectangle(region[::2], region.width, region.height, fc="0.97", ec="0.45", ls="--", zorder=0)
    if len(paths.k):
        ax.add_artist(edge)
    else:
        ax.add_patch(edge)
        ax.autoscale_view()
    label_k_plane(ax, paths.units)
    title = f"{paths.parameter} from {paths.values[0]:g} (○) to {paths.values[-1]:g}"
    ax.set_title(title, loc="left", size="medium", parse_math=False)
    return ax


def plot_frequency(paths: "Paths", ax: Axes | None = None) -> Axes:
    """Draw the frequency against the parameter, which shows whether two paths cross or avoid each other.

    That is the wavelength for light in a band, and Re k if the problem has no unit.

    Args:
        paths: From `track`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> disk = Problem([Obstacle(Disk())])
        >>> ax = plot_frequency(track(disk, [1, 1.1], (0, 1, -0.7, 0), 1e-3, parameter="obstacle.1.radius"))
    """
    ax, fine = axes(ax), paths.fine or paths
    scale, order = spectral_axis(paths.units, *paths.region[:2]), np.argsort(fine.values)
    # The parameter may be the open medium's own speed.
    speeds = np.array([units.speed / paths.units.speed for units in fine.all_units])

    def place(_: int, values: Any, k: Any) -> Any:
        factor = np.interp(values, fine.values[order], speeds[order]) if paths.units.unit else 1
        return values + 1j * scale.of(factor * k.real)

    _draw(ax, paths, place)
    _label_parameter(ax, paths)
    ax.set_ylabel(scale.label)
    ax.ticklabel_format(axis="y", useOffset=False)
    return ax


def plot_quality(paths: "Paths", ax: Axes | None = None) -> Axes:
    """Draw Q against the parameter, on a log scale. A Q within its error of 0 is left out.

    Where only a lower bound is known, that is drawn, under an arrow.

    Args:
        paths: From `track`.
        ax: Where to draw; by default on a new figure.

    Example:
        >>> disk = Problem([Obstacle(Disk())])
        >>> ax = plot_quality(track(disk, [1, 1.1], (0, 1, -0.7, 0), 1e-3, parameter="obstacle.1.radius"))
    """
    ax, fine = axes(ax), paths.fine or paths

    def place(row: int, values: Any, k: Any) -> Any:
        known = (k.real > np.nanmax(fine.error[row]) * np.abs(k)) & (k.imag != 0)
        q = np.where(known, k.real, np.nan) / (2 * np.where(known, np.abs(k.imag), 1))
        if fine.q_at_least is not None:
            least = fine.q_at_least[row, np.abs(fine.values - values[:, None]).argmin(axis=1)]
            q = np.where(np.isnan(least), q, least)
        return values + 1j * q

    if any(np.isfinite(place(row, paths.values, k)).any() for row, k in enumerate(paths.k)):
        ax.set_yscale("log")
    _draw(ax, paths, place, smooth=False)
    if paths.q_at_least is not None:
        values = np.broadcast_to(paths.values, paths.k.shape)
        arrows = mark_bounds(ax, values.ravel(), paths.q_at_least.ravel())
        ax.legend(
            handles=[arrows], loc="upper left", bbox_to_anchor=(0, -0.13), frameon=False, fontsize="small"
        )
    _label_parameter(ax, paths)
    ax.set_ylabel("Q")
    if ax.get_yscale() == "log":
        plain_log_ticks(ax.yaxis, *ax.get_ylim())
    return ax
