"""Metals that touch other things: what is solved, what is refused, and how few searches it takes."""

import numpy as np
import pytest
from agreement import assert_right
from scipy.special import ellipe, ellipk
from stacks import Stack

import scatres
from scatres import Disk, InputError, Obstacle, Polygon, Problem
from scatres.meshing.cells.exponents import critical_range
from scatres.studies.shared.levels import level_at
from scatres.studies.shared.request import job_for
from scatres.studies.solve.forecast import forecast_on

SILVER = {"infinity": 5.0, "drude": [{"plasma": 2.0, "damping": 0.016}]}
SLAB = Polygon([(0, -0.6), (1.5, -0.6), (1.5, 0), (0, 0)])


def on_slab(gap, **slab):
    ball = Obstacle(Disk(center=(0, 1 + gap)), permittivity=SILVER)
    return Problem([Obstacle(SLAB, **slab), ball], "vector", space="axisymmetric")


@pytest.mark.parametrize(
    ("angles", "a", "expected"),
    [
        ([np.pi / 2, 3 * np.pi / 2], [0, 1], (1 / 3, 3)),
        ([np.pi / 2, np.pi / 2, np.pi], [0, 1, 2], (1 / 2, 5)),
    ],
)
def test_the_critical_range_of_wedges_is_that_of_their_mean_values(angles, a, expected):
    """For slow waves the field is constant around the point, or linear in the angle in each wedge."""
    assert critical_range(angles, np.array(a, float), None, None, ()) == pytest.approx(expected, rel=2e-3)


def test_a_cone_is_critical_for_more_than_a_wedge_is():
    """At ξ = 0 the field is P_{-1/2}(cos θ), which is K(sin² θ/2) but for a factor."""

    def slope(m):
        return (ellipe(m) / (1 - m) - ellipk(m)) / (m * ellipk(m))

    half = np.pi / 6
    _, highest = critical_range([half, np.pi - half], np.array([0.0, 1.0]), [False] * 2, 0.0, [True] * 2)
    assert highest == pytest.approx(slope(np.cos(half / 2) ** 2) / slope(np.sin(half / 2) ** 2), rel=5e-3)
    assert highest > 1.5 * (np.pi - half) / half


@pytest.mark.slow
def test_a_ball_that_touches_glass_is_the_limit_of_one_above_it():
    spectra = [
        scatres.solve(on_slab(gap, index=1.5), (0.5, 0.66, -0.1, 0), 1e-4, orders=[0])
        for gap in (0, 1e-3, 1e-2)
    ]
    assert all(spectrum.complete and len(spectrum) == 1 and not spectrum.left_out for spectrum in spectra)
    touching, near, far = (spectrum.k[0] for spectrum in spectra)
    assert (near - touching) / (far - touching) == pytest.approx(0.1, abs=0.02)


def test_a_ball_that_touches_its_own_metal_is_refused_in_two_lines():
    with pytest.raises(InputError, match=r"cusp at \(0, 0\); round it, or part") as refusal:
        scatres.solve(on_slab(0, permittivity=SILVER), (0.5, 0.66, -0.1, 0), 1e-3)
    assert len(str(refusal.value)) < 220


def test_a_thin_metal_shell_says_that_it_will_be_long():
    def warning(inner):
        shell = Stack([inner, 1.0], [{"permittivity": 2}, {"permittivity": SILVER}], "vector", True)
        job = job_for(shell.problem(), (0.25, 0.5, -0.05, 0), None, None, {})
        return forecast_on(job, domain := job.domain(4), level_at(job, domain, 4))

    assert warning(0.5) is None
    assert "thin layers" in warning(0.98)


@pytest.mark.slow
def test_a_sphere_is_solved_across_the_limit_of_its_plasmons_in_one_search_for_each_order():
    ball, region, stages = Stack([0.5], [{"permittivity": SILVER}], "vector", True), (0.6, 0.95, -0.1, 0), []
    spectrum = scatres.solve(ball.problem(), region, 1e-3, progress=stages.append)
    assert len(spectrum.left_out) == 2
    assert len(spectrum) >= 24
    assert_right(spectrum, ball.roots(region, spectrum.left_out), 1e-3)
    assert all(f"of {len(spectrum.settings['orders'])}:" in stage for stage in stages if "part" in stage)
