"""Making figures, and turning them into files."""

import io
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scatres.errors import InputError

# Inches, and dots to the inch in a file: sharp on a laptop's screen, and 100 kB or so.
SIZE = (6.0, 4.8)
DPI = 150
# In PDF and SVG only fields are pixels, as fine as journals ask. With no date, a file is made alike twice.
FORMATS: dict[str, dict[str, Any]] = {
    "png": {"dpi": DPI},
    "pdf": {"dpi": 2 * DPI, "metadata": {"CreationDate": None}},
    "svg": {"dpi": 2 * DPI, "metadata": {"Date": None}},
}
# Journals refuse Matplotlib's default Type 3 fonts.
FOR_PRINT: Any = {"pdf.fonttype": 42, "svg.hashsalt": "scatres"}

_for_file = ContextVar("_for_file", default=False)


def new_figure(size: tuple[float, float] = SIZE, layout: Any = "constrained") -> Figure:
    """A figure of pyplot's, which Jupyter and `plt.show()` show once; in `rendered`, one with no window."""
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


def checked_format(format: Any) -> str:
    if not isinstance(format, str) or format.lower() not in FORMATS:
        raise InputError(f"the format of pictures must be one of {', '.join(FORMATS)}, not {format!r}")
    return format.lower()


def rendered(draw: Callable[[], Axes | Figure], format: str = "png") -> bytes:
    """The picture that `draw` makes, as a file. It opens no window, and Jupyter does not show it."""
    format, token = checked_format(format), _for_file.set(True)
    try:
        figure = draw().get_figure(root=True)
    finally:
        _for_file.reset(token)
    assert figure is not None
    file = io.BytesIO()
    with rc_context(FOR_PRINT):
        figure.savefig(file, format=format, **FORMATS[format])
    return file.getvalue()


def flag(ax: Axes, complete: bool) -> None:
    """Say on the picture if its result fell short."""
    if not complete:
        ax.set_title("not met: see the shortfalls", loc="right", color="firebrick", size="small")
