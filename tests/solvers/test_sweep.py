"""The reduced model of a sweep: its bounds against direct solves, and default sweeps against the series."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from disk_series import ExactDisk
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve

import scatres
from scatres.operator.exterior import circle_waves as waves
from scatres.operator.sources.channels import WHOLE
from scatres.operator.sources.incident import IncidentLoad
from scatres.problem.region import Region
from scatres.results.response import far_field_error, respond, sweep_of
from scatres.solvers.reduced.model import each
from scatres.solvers.reduced.reduction import Reduction
from scatres.studies.scatter import one_level as stage

BOX = Region(0.2, 4.0, -1.0, 0.35)
K = np.linspace(0.2, 4, 60)


def discretised(problem):
    response = scatres.scatter(problem, 4.0, scatres.PlaneWave(30), degree=3, modes=14).response
    discretisation = response.discretisation
    return discretisation, IncidentLoad(discretisation.operator, response.wave.incident, WHOLE)


def far_field_by_lu(discretisation, load, k):
    operator = discretisation.operator
    pencil, dtn = operator.pencil, operator.dtn
    u, f = np.zeros((pencil.rows, operator.u.shape[1])), np.zeros(pencil.rows, complex)
    u[operator.rim], f[load.rows] = operator.u, load.values(np.array([k]))[:, 0]
    matrix = csr_array((pencil.values(k), pencil.indices, pencil.indptr))
    z = spsolve(matrix - csr_array(u * dtn.symbols(k).sigma) @ csr_array(u.T), f)
    return waves.radiated(dtn, k, (u.T @ z - load.incoming(np.array([k]))[:, 0]) / np.sqrt(dtn.radius))


@pytest.mark.parametrize("physics", [{}, {"admittance": 0.3}, {"index": 2 + 0.01j}])
def test_the_dual_bound_holds_and_is_far_below_the_energy_bound(physics):
    problem = scatres.Problem([scatres.Obstacle(scatres.Ellipse(1, 0.6), **physics)], "TM")
    discretisation, load = discretised(problem)
    with Reduction(discretisation.operator, BOX) as reduction:
        sweep = sweep_of(reduction, load, K)
        sweep.steer(1e-2)
        reduction.settle()
        dual = far_field_error(sweep, reduction.model.poles[:0])
        response = respond(discretisation, sweep, 1e-5, dual)
    exact = np.array([far_field_by_lu(discretisation, load, k) for k in K[[0, 20, 45, 59]]])
    errors = np.linalg.norm(response.wave.parts[0].amplitudes[[0, 20, 45, 59]] - exact, axis=1)
    assert dual < 0.1
    assert 1e-12 < (errors / np.linalg.norm(exact, axis=1)).max() < response.reduction < 1e-5


def test_steering_goes_on_while_the_basis_lacks_modes():
    discretisation, load = discretised(ExactDisk({"index": 3.0}, "TM").problem())
    with Reduction(discretisation.operator, BOX) as reduction:
        sweep = sweep_of(reduction, load, K)
        sweep.steer(1e-6)
    assert sweep.reached <= 1e-6


@pytest.mark.parametrize("admittance", [0, 0.3, 0.3 + 0.2j])
def test_the_diagonalised_model_solves_as_a_factorisation_does(admittance):
    discretisation, _ = discretised(ExactDisk({"admittance": admittance}).problem())
    with Reduction(discretisation.operator, BOX) as reduction:
        reduction.start()
        basis, model = reduction.basis, reduction.model
    k = np.array([0.5, 3 - 1j, model.poles[np.abs(model.poles - 2).argmin()]])
    loads, symbols = np.random.default_rng(0).standard_normal((len(basis), 3)) + 0j, model.dtn.symbols(k)
    direct = [basis.solve(z, s.sigma, load) for z, s, load in zip(k, each(symbols), loads.T, strict=True)]
    assert model.solve_each(k, symbols, loads) == pytest.approx(np.transpose(direct), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    "disk",
    [ExactDisk({}), ExactDisk({"admittance": 0.3}), ExactDisk({"index": 2 + 1e-5j}, "TE")],
    ids=["hard", "impedance", "weak loss"],
)
def test_errors_hold_at_every_k_of_a_sweep(disk):
    k = np.random.default_rng(0).permutation(np.linspace(0.2, 3, 150))
    result = scatres.scatter(disk.problem(), k, tol=1e-7)
    assert result.complete
    assert result.error.max() <= 1e-7
    assert (np.abs(result.cross_section / disk.cross_section(k) - 1) <= result.error).all()
    assert (np.abs(result.absorption - disk.absorption(k)) <= result.error * result.absorption + 1e-13).all()
    assert len(result.resonances) == result.resonances.expected > 0
    assert disk.gain(result.resonances.k) > 1e5


def test_a_sweep_is_not_complete_while_its_resonances_may_be_hidden(monkeypatch):
    estimate = stage.estimate
    monkeypatch.setattr(stage, "estimate", lambda *levels: replace(estimate(*levels), settled=False))
    with pytest.warns(scatres.AccuracyWarning, match="may hide resonances"):
        result = scatres.scatter(ExactDisk({}).problem(), [0.5, 1.0], tol=1e-3)
    assert not result.complete


@pytest.mark.parametrize(
    "source",
    [scatres.PlaneWave(30), scatres.PointSource((1.2, 0.3)), scatres.NeumannData(lambda x, normal, k: x[0])],
)
def test_the_shared_model_gives_what_the_sum_over_channels_does(monkeypatch, source):
    problem, points = ExactDisk({"admittance": 0.3}).problem(), [(0, 1.1), (4, 0)]
    shared = scatres.scatter(problem, K[:20], source, points=points, degree=3)
    monkeypatch.setattr(stage, "shared_model", lambda *_: nullcontext())
    plain = scatres.scatter(problem, K[:20], source, points=points, degree=3)
    for name in ("cross_section", "absorption", "values"):
        assert getattr(shared, name) == pytest.approx(getattr(plain, name), rel=1e-8)
    assert len(plain.resonances) > 0
    assert shared.resonances.k == pytest.approx(plain.resonances.k, rel=1e-8)
