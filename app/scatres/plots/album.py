"""The pictures that go with a saved spectrum."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from matplotlib.axes import Axes

from scatres.plots.figures import checked_format, rendered
from scatres.plots.gallery import Gallery
from scatres.plots.mesh import plot_mesh
from scatres.plots.permittivity import fit_drawings
from scatres.plots.quantities import Choices
from scatres.plots.spectrum import plot_q, plot_spectrum
from scatres.plots.views import BODY
from scatres.problem.kind import Kind
from scatres.results.spectrum import Spectrum

Drawing = Callable[[Spectrum, Gallery], Axes]


def _modes(part: str, **choices: Any) -> Drawing:
    return lambda _, gallery: gallery.draw(part, Choices(**choices))[0]


# The pictures of every spectrum, and the further ones of some kinds.
COMMON: dict[str, Drawing] = {
    "spectrum": lambda spectrum, _: plot_spectrum(spectrum),
    "spectrum-q": lambda spectrum, _: plot_q(spectrum),
    "modes-real": _modes("real"),
    "modes-modulus": _modes("modulus"),
    "modes-phase": _modes("phase"),
    "mesh": lambda spectrum, _: plot_mesh(spectrum.mesh),
}
OF_VECTORS: dict[str, Drawing] = {"modes-magnetic": _modes("modulus", component="H")}
OF_SOLIDS: dict[str, Drawing] = {
    "modes-body": _modes("real", view=BODY),
    "mesh-slice": lambda spectrum, _: plot_mesh(spectrum.mesh, view="xz"),
}


def drawings(kind: Kind, format: str) -> dict[str, Drawing]:
    """By the names of their files."""
    chosen = COMMON | (OF_VECTORS if kind.wave.vector else {}) | (OF_SOLIDS if kind.space.solid else {})
    return {f"{name}.{checked_format(format)}": draw for name, draw in chosen.items()}


def pictures(spectrum: Spectrum, format: str = "png") -> dict[str, Callable[[], bytes]]:
    """For each file, the function that draws it. Every rank must call these, in this order."""
    assert spectrum.site is not None
    gallery = cache(partial(Gallery, spectrum))

    def picture(draw: Drawing) -> bytes:
        return rendered(lambda: draw(spectrum, gallery()), format)

    own = {name: partial(picture, draw) for name, draw in drawings(spectrum.site.kind, format).items()}
    fits = {name: partial(rendered, draw, format) for name, draw in fit_drawings(spectrum, format).items()}
    return {**own, **fits}
