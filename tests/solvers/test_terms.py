"""The default solver takes any rational factors in B(k)."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import newton
from scipy.special import h1vp, hankel1, jv, jvp

from scatres import Disk, Obstacle, Problem
from scatres.operator.algebra.factors import Factor
from scatres.operator.algebra.pencil import Term
from scatres.problem.region import Region
from scatres.problem.settings import Settings
from scatres.solvers.default import count_eigenvalues
from scatres.solvers.eigenpairs import Task
from scatres.solvers.reduced.solver import solve
from scatres.studies.shared.job import Job

BOX = Region(0.5, 2.6, -0.4, 0.2)


def operator_of(index, polarization):
    job = Job.checked(Problem([Obstacle(Disk(), index=index)], polarization), BOX, Settings(), None, None)
    domain = job.domain(6)
    return job.discretise(domain, job.fixed_level(domain, 6)).operator


def with_lorentz_medium():
    """A TM disk with ε = 4 + 9/(12 - k² - 0.05ik). Two indices on one mesh give the disk's own mass."""
    plain, denser = operator_of(2, "TM"), operator_of(2 + 1e-3, "TM")
    inside = (denser.pencil.terms[1].values - plain.pencil.terms[1].values) / ((2 + 1e-3) ** 2 - 4)
    term = Term(Factor((0, 0, -9), (12, -0.05j, -1)), inside, mass=True)
    return replace(plain, pencil=replace(plain.pencil, terms=[*plain.pencil.terms, term]))


def series_roots():
    def mismatch(k, n):
        inner = k * np.sqrt(4 + 9 / (12 - k**2 - 0.05j * k))
        return inner * jvp(n, inner) * hankel1(n, k) - k * jv(n, inner) * h1vp(n, k)

    roots = []
    for n in range(7):
        found = newton(mismatch, np.linspace(0.5, 2.6, 15) - 0.15j, args=(n,), tol=1e-12, maxiter=60)
        found = found[BOX.encloses(found) & (np.abs(mismatch(found, n)) < 1e-9)]
        roots += list(np.unique(found.round(8))) * (2 if n else 1)
    return np.sort_complex(roots)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_lorentz_term_gives_the_roots_of_the_series():
    operator, exact = with_lorentz_medium(), series_roots()
    pairs = solve(operator, Task(BOX))
    assert pairs.count.expected == count_eigenvalues(operator, BOX).expected == len(exact) > 8
    assert np.sort_complex(pairs.k) == pytest.approx(exact, abs=1e-5)
