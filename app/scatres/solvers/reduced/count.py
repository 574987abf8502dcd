"""Count the eigenvalues in a box by the argument principle. Nothing here knows what a search found."""

import numpy as np

from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import NOTCH, Region
from scatres.runtime.parallel import shared_map
from scatres.solvers.eigenpairs import Count
from scatres.solvers.reduced.model import Model, each
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.winding import widened_count, winding_number


def count_in(model: Model, box: Region, strictness: float = 1.0) -> int | None:
    def logarithm(points: Complex) -> Complex:
        samples = list(zip(points.tolist(), each(model.dtn.symbols(points)), strict=True))
        return np.array(shared_map(model.comm, lambda sample: model.logarithm(*sample), samples))

    return winding_number(logarithm, box.contour(), strictness)


def uncounted(reduction: Reduction, box: Region) -> Count:
    """The responses alone."""
    model, points = reduction.model, np.linspace(box.re0, box.re1, 7)[1::2] + 1j * min(box.im0, -NOTCH)
    responses = [
        model.response(k, sigma) for k, sigma in zip(points, model.dtn.symbols(points).sigma, strict=True)
    ]
    return Count(box, None, np.array(responses))


def take_count(reduction: Reduction, box: Region, room: float = np.inf, strictness: float = 1.0) -> Count:
    model = reduction.model
    wider, expected = widened_count(lambda part: count_in(model, part, strictness), box, room)
    return uncounted(reduction, box)._replace(box=wider, expected=expected)
