"""Count the eigenvalues in a box by the argument principle. Nothing here knows what a search found."""

import numpy as np

from scatres.operator.exterior.hankel import Complex
from scatres.problem.region import NOTCH, Region
from scatres.runtime.parallel import shared_map
from scatres.solvers.eigenpairs import Count, Task
from scatres.solvers.reduced.area import Area
from scatres.solvers.reduced.model import Model, each
from scatres.solvers.reduced.reduction import Reduction
from scatres.solvers.winding import widened_count, winding_number


def count_in(model: Model, area: Area, strictness: float = 1.0) -> int | None:
    def logarithm(points: Complex) -> Complex:
        samples = list(zip(points.tolist(), each(model.dtn.symbols(points)), strict=True))
        return np.array(shared_map(model.comm, lambda sample: model.logarithm(*sample), samples))

    counts = [winding_number(logarithm, corners, strictness) for corners in area.contours]
    return None if None in counts else sum(filter(None, counts))


def uncounted(reduction: Reduction, box: Region) -> Count:
    """The responses alone."""
    model, points = reduction.model, np.linspace(box.re0, box.re1, 7)[1::2] + 1j * min(box.im0, -NOTCH)
    responses = [
        model.response(k, sigma) for k, sigma in zip(points, model.dtn.symbols(points).sigma, strict=True)
    ]
    return Count(box, None, np.array(responses))


def area_of(count: Count, task: Task) -> Area:
    """The task's area, as far widened as the box of its `count` is."""
    return task.area.padded(count.box.re1 - task.box.re1)


def take_count(reduction: Reduction, task: Task, strictness: float = 1.0) -> Count:
    count = uncounted(reduction, task.box)

    def counted(box: Region) -> int | None:
        return count_in(reduction.model, area_of(count._replace(box=box), task), strictness)

    wider, expected = widened_count(counted, task.box, task.room)
    return count._replace(box=wider, expected=expected)
