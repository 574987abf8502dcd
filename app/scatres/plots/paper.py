"""The paper's figures."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from scatres.operator.exterior.hankel import Complex
from scatres.plots.comparison import plot_comparison
from scatres.plots.figures import rendered
from scatres.plots.modes import plot_mode
from scatres.results.paper import Example
from scatres.results.spectrum import Resonance


def _eigenfunction(resonance: Resonance, number: int) -> Axes:
    ax = plot_mode(resonance.mode)
    ax.set_title(f"$k_{number}$ = {resonance.k.real:.6f} − {-resonance.k.imag:.6f}i")
    return ax


def figures(example: Example, exact: Complex | None, format: str = "png") -> dict[str, Callable[[], bytes]]:
    """What draws an example's pictures, by file name, with its `exact` poles if they are known."""
    spectrum = example.convergence.spectrum
    drawings: dict[str, Callable[[], Axes]] = {"convergence": example.convergence.plot}
    for number, pole in enumerate(example.tabulated, 1):
        drawings[f"mode-{number}"] = partial(_eigenfunction, spectrum[pole], number)
    if exact is not None:
        drawings["poles"] = partial(
            plot_comparison, spectrum.region, {"exact": exact, "computed": spectrum.k}
        )
    return {f"{example.name}-{name}.{format}": partial(rendered, f, format) for name, f in drawings.items()}
