"""Work that is shared over groups of ranks comes back whole, and fails on all ranks together."""

from launch import printed_by

SCRIPT = """
from dataclasses import dataclass
import numpy as np
import scatres
from scatres.operator.algebra.groups import side_by_side
from scatres.solvers.contour.validate import noise

@dataclass
class Result:
    number: int
    vectors: np.ndarray

def work(number, operator):
    return [Result(number, operator.apply(1 + number, noise(operator, 2, 0))[:, :n]) for n in (2, number)]

def failing(number, operator):
    if number:
        raise scatres.InputError("one group")
    return work(number, operator)

whole = scatres.solve(scatres.read_case("disk").problem, (0.4, 1, -1, -0.5), degree=2).origin.value.operator
for number, share in enumerate(side_by_side([whole] * 2, work)):
    for result, alone in zip(share, work(number, whole), strict=True):
        assert result.number == number and result.vectors.shape == alone.vectors.shape
        assert np.allclose(result.vectors, alone.vectors)
try:
    side_by_side([whole] * 2, failing)
except scatres.InputError:
    refused = whole.comm.allreduce(1)
if whole.comm.rank == 0:
    print(refused)
"""


def test_all_ranks_get_each_groups_results_and_errors():
    assert int(printed_by("-m", "mpi4py", "-c", SCRIPT, ranks=2)) == 2
