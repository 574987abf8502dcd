"""Labels of points that never cover each other, however large the figure is drawn."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, offset_copy

# Gaps in points between a label and its place, the nearest first. Beyond the second, a line joins them.
GAPS = (6, 10, 16, 26, 38, 52)
DIRECTIONS = np.array([(1, -1), (0, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)])
# Points that are kept clear around a label, and a marker's radius.
CLEARANCE, MARKER = 1.0, 3.0
# Points along the arrow that marks a lower bound.
ARROW = 10
ONLY_BOUND = "Q is only a lower bound"


class _Arranger(Artist):
    """Drawn before all else, it moves each label to the nearest free place, or hides it if there is none."""

    def __init__(self, ax: Axes, labels: list[Annotation], markers: Any) -> None:
        super().__init__()
        self.ax, self.labels, self.markers = ax, labels, np.reshape(markers, (-1, 2))
        self.set(zorder=-np.inf, in_layout=False)

    def _places(self, label: Annotation, renderer: Any) -> Iterator[tuple[int, Any, Bbox]]:
        point, half = (
            renderer.points_to_pixels(1.0),
            np.divide(Text.get_window_extent(label, renderer).size, 2),
        )
        anchor = self.ax.transData.transform(label.xy)
        for gap in GAPS:
            for direction in DIRECTIONS:
                offset = direction * (half + gap * point / np.linalg.norm(direction))
                box = Bbox([anchor + offset - half, anchor + offset + half])
                yield gap, offset / point, box.padded(CLEARANCE * point)

    def draw(self, renderer: Any) -> None:
        taken, markers = list[Bbox](), self.ax.transData.transform(self.markers)
        room = MARKER * renderer.points_to_pixels(1.0)
        for label in self.labels:
            label.set_visible(True)
            for gap, offset, box in self._places(label, renderer):
                inside = self.ax.bbox.count_contains(box.corners()) == 4
                if inside and not box.count_overlaps(taken) and not box.padded(room).count_contains(markers):
                    label.xyann = tuple(offset)
                    label.arrow_patch.set_visible(gap > GAPS[1])  # type: ignore[union-attr]
                    taken.append(box)
                    break
            else:
                label.set_visible(False)


def mark_bounds(ax: Axes, x: Any, y: Any, label: str = ONLY_BOUND) -> Artist:
    """Arrows above the places whose Q is a lower bound."""
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=ARROW, units="points")
    style: dict[str, Any] = {"ls": "", "marker": r"$\uparrow$", "ms": ARROW, "mew": 0, "clip_on": False}
    return ax.plot(x, y, "k", label=label, transform=above, scalex=False, scaley=False, **style)[0]


def label_points(
    ax: Axes, texts: Sequence[str], places: Any, markers: Any, colours: Sequence[str] | None = None
) -> None:
    """Write `texts` near their `places`, clear of the `markers`. Both are rows of (x, y)."""
    labels = [
        ax.annotate(
            text,
            tuple(place),
            (0, 0),
            textcoords="offset points",
            arrowprops={"arrowstyle": "-", "lw": 0.5, "color": colour, "shrinkA": 0, "shrinkB": 2},
            bbox={"pad": 0.5, "fc": "none", "ec": "none"},
            ha="center",
            va="center",
            size="small",
            color=colour,
            in_layout=False,
        )
        for text, place, colour in zip(texts, places, colours or ["black"] * len(texts), strict=True)
    ]
    ax.add_artist(_Arranger(ax, labels, markers))
