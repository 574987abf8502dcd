"""Making figures, and turning them into files."""

import io
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Inches, and dots to the inch in a file: sharp on a laptop's screen, and 100 kB or so.
SIZE = (6.0, 4.8)
DPI = 150

_for_file = ContextVar("_for_file", default=False)


def new_figure(size: tuple[float, float] = SIZE, layout: Any = "constrained") -> Figure:
    """A figure of pyplot's, which Jupyter and `plt.show()` show once; inside `png`, one with no window."""
    if _for_file.get():
        return Figure(size, layout=layout)
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout=layout)


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """`ax`, or the axes of a new figure."""
    return new_figure(size).add_subplot() if ax is None else ax


def scale_axes(ax: Axes) -> Axes:
    """Room for a colour bar beside `ax`, which stays as tall as it."""
    return ax.inset_axes((1.03, 0, 0.04, 1))


def png(draw: Callable[[], Axes | Figure]) -> bytes:
    """The picture that `draw` makes, as a PNG file. It opens no window, and Jupyter does not show it."""
    token = _for_file.set(True)
    try:
        figure = draw().get_figure(root=True)
    finally:
        _for_file.reset(token)
    assert figure is not None
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI)
    return file.getvalue()
