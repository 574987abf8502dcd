"""B(k) on a mesh, and the rates at which its eigenvalues converge."""

import numpy as np
import pytest
import separable
from agreement import matched

import scatres
from scatres import Disk, Obstacle, Problem, Square
from scatres.operator.algebra.direct import Factorisation
from scatres.operator.algebra.panels import Panels
from scatres.problem.settings import Settings
from scatres.studies.shared.job import Job

DISK = Problem([Obstacle(Disk())])


def discretised(problem, **settings):
    job = Job.checked(problem, (0, 2, -1, 0), Settings(**settings), None, None)
    domain = job.domain(settings["degree"])
    return job.discretise(domain, job.fixed_level(domain, settings["degree"]))


def test_an_outgoing_wave_satisfies_the_dtn_condition():
    """For u = H_2(kr) cos 2θ, B(k)u is only the flux through the obstacle: zero at a resonance."""
    from scipy.special import hankel1

    discretisation = discretised(DISK, degree=10, modes=4)
    z = discretisation.space.tabulate_dof_coordinates() @ [1, 1j, 0]
    resonance = separable.root_near(separable.wall(), 2, 1.43 - 0.83j)

    def residual(k):
        u = hankel1(2, k * abs(z)) * np.cos(2 * np.angle(z))
        return abs(discretisation.operator.apply(k, u[:, None])).max()

    assert residual(resonance) < 1e-7
    assert residual(resonance + 0.1) > 1e-3


@pytest.mark.parametrize("width", [0, 1, 40])
def test_dense_panels_multiply_as_the_sparse_matrices_do(width):
    problem = Problem([Obstacle(Disk(), index=2 + 0.1j), Obstacle(Square(scale=0.5), boundary="soft")], "TE")
    pencil = discretised(problem, degree=7).operator.pencil
    block = np.random.default_rng(0).standard_normal((pencil.rows, 2 * width)).view(complex)
    assert all(isinstance(matrix, Panels) for matrix in pencil.multipliers)
    for product, matrix in zip(pencil.products(block), pencil.matrices, strict=True):
        assert product == pytest.approx(matrix @ block, abs=1e-12)


def petsc_matrix(operator, k, derivative=False):
    """B(k) or B'(k), as a PETSc matrix that only multiplies."""
    from petsc4py import PETSc

    class Shell:
        def mult(self, _, x, y):
            y.array[:] = operator.apply(k, x.array_r[:, None], derivative)[:, 0]

    sizes = (operator.pencil.rows, operator.pencil.size)
    return PETSc.Mat().createPython((sizes, sizes), Shell(), comm=operator.comm).setUp()


def test_the_petsc_matrix_is_symmetric_and_has_its_derivative():
    problem = Problem(
        [Obstacle(Disk(), admittance=0.3 + 0.1j), Obstacle(Square(center=(2, 1)), density=2 + 1j)]
    )
    operator, k, step = discretised(problem, degree=2, modes=8).operator, 1.3 - 0.4j, 1e-5
    matrix = petsc_matrix(operator, k)
    x, y = matrix.createVecs()
    random = np.random.default_rng(0)
    x.array[:], y.array[:] = random.standard_normal((2, operator.pencil.size, 2)) @ [1, 1j]
    assert matrix.getType() == "python"
    assert y.tDot(matrix * x) == pytest.approx(x.tDot(matrix * y), rel=1e-12)
    difference = (petsc_matrix(operator, k + step) * x - petsc_matrix(operator, k - step) * x) / (2 * step)
    assert difference.array == pytest.approx((petsc_matrix(operator, k, derivative=True) * x).array, abs=1e-8)


def test_too_little_mumps_workspace_is_retried():
    from petsc4py import PETSc

    pencil = discretised(DISK, degree=3, refine=2).operator.pencil
    options = PETSc.Options()
    options["mat_mumps_icntl_14"] = -90
    try:
        with Factorisation(pencil.assembled(2 + 1j), planar=True) as factors:
            assert factors.ksp.pc.getFactorMatrix().getMumpsIcntl(14) > 0
            assert factors.ksp.pc.getFactorMatrix().getMumpsInfog(7) == 6  # the ordering that was used
            x = factors.solve(np.ones((pencil.rows, 1)))
    finally:
        del options["mat_mumps_icntl_14"]
    assert sum(
        f * p for f, p in zip(pencil.factors(2 + 1j), pencil.products(x), strict=True)
    ) == pytest.approx(1)


def test_too_little_memory_is_explained():
    from petsc4py import PETSc

    pencil = discretised(DISK, degree=3, refine=3).operator.pencil
    options = PETSc.Options()
    options["mat_mumps_icntl_23"] = 1
    try:
        with pytest.raises(scatres.SolverError, match="out of memory"):
            Factorisation(pencil.assembled(2 + 1j))
    finally:
        del options["mat_mumps_icntl_23"]


def order(problem, exact, degree, refinements, **settings):
    errors = []
    for refine in refinements:
        region = (exact.real - 0.2, exact.real + 0.2, exact.imag - 0.2, exact.imag + 0.2)
        k = scatres.solve(problem, region, degree=degree, refine=refine, **settings).k
        errors.append(abs(k - exact).max())
    return -np.polyfit(refinements, np.log2(errors), 1)[0]


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_smooth_obstacle_converges_at_twice_the_degree(degree):
    exact = separable.root_near(separable.wall(), 2, 1.43 - 0.83j)
    assert order(DISK, exact, degree, [1, 2, 3], modes=6) == pytest.approx(2 * degree, abs=0.15)


def test_corners_limit_the_order_to_four_thirds():
    exact = 2.414597651207 - 1.022055907233j  # from a boundary integral solve; see docs/validation.md
    assert order(Problem([Obstacle(Square())]), exact, 2, [0, 1, 2]) == pytest.approx(4 / 3, abs=0.05)


def test_the_truncation_error_falls_geometrically():
    """Like (ρ/R)^(2N), and somewhat faster since the corners' coefficients decay too."""
    square, radius = Problem([Obstacle(Square())]), 0.85

    def k(modes):
        return scatres.solve(square, (2, 3, -1.3, -0.7), degree=6, radius=radius, modes=modes).k

    exact = k(50)
    errors = [abs(matched(exact, k(modes)) - exact).max() for modes in (12, 24)]
    theory = (0.5**0.5 / radius) ** (2 * 12)
    assert theory / 30 < errors[1] / errors[0] < theory
