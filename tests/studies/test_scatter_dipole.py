"""An electric dipole, against Mie's series and against its own field in empty space."""

import numpy as np
import pytest
from dipole_series import powers
from sphere_series import ExactSphere, triad

import scatres
from scatres import Dipole, InputError

GOLD = -3.3 + 1.2j


def sphere(permittivity, radius=1.0, height=0.0):
    return ExactSphere(((radius, {"permittivity": permittivity}),), light=True).problem(height)


def assert_powers(result, permittivity, radius, height, tol):
    offset = np.subtract(result.source.position, (0, 0, height))
    distance = np.linalg.norm(offset)
    radial = (offset @ result.source.direction / distance) ** 2
    whole, radiated = np.transpose(
        [powers(k, radius, permittivity, distance) @ [radial, 1 - radial] for k in result.k]
    )
    assert result.complete
    assert result.error.max() <= tol
    assert (np.abs(result.purcell / whole - 1) <= result.error).all()
    assert (np.abs(result.cross_section / radiated - 1) <= result.error).all()
    assert (np.abs(result.radiated_share * whole / radiated - 1) <= result.error).all()


@pytest.mark.parametrize(
    ("permittivity", "position", "direction", "k", "tol"),
    [
        (GOLD, (0, 0, 55), (0, 0, 1), 0.015, 1e-6),
        (GOLD, (0, 0, -35), (1, 1, 0), 0.015, 1e-6),
        (4, (12, 16, 18), (1, 2, 1), 0.03, 1e-3),
        pytest.param(GOLD, (0, 50, 10), (1, 1, 1), 0.015, 1e-2, marks=pytest.mark.slow),
        pytest.param(GOLD, (40, 80, 30), (1, 0, 1), [0.012, 0.013, 0.015], 1e-4, marks=pytest.mark.slow),
    ],
    ids=["radial", "tangential", "in glass", "off the axis", "beyond the mesh"],
)
def test_its_power_matches_mie(permittivity, position, direction, k, tol):
    result = scatres.scatter(
        sphere(permittivity, 40, 10), k, Dipole(position, direction), tol, resonances=False
    )
    assert_powers(result, permittivity, 40, 10, tol)


@pytest.mark.parametrize("position", [(0, 0, 3.6), pytest.param((2, 3, 5), marks=pytest.mark.slow)])
def test_where_nothing_scatters_it_has_its_own_field(position):
    k, dipole = 0.6, Dipole(position, (1, 2, -1))
    points, p = np.array([(0.2, 0.1, 3), (-2.1, 0.5, 3), (4, 4, 9)]), np.array(dipole.direction)
    result = scatres.scatter(sphere(1 + 1e-9, 2, 3), k, dipole, 1e-4, points=points, resonances=False)

    def exact(x):
        r = np.linalg.norm(x - position, axis=1)[:, None]
        d, wave = (x - position) / r, np.sqrt(6 * np.pi) * np.exp(1j * k * r) / (4 * np.pi * r)
        along, z = d * (d @ p)[:, None], k * r
        return wave * (p - along + (3 * along - p) * (1 / z**2 - 1j / z)), wave * np.cross(d, p) * (
            1 + 1j / z
        )

    assert result.purcell == pytest.approx(1, rel=1e-5)
    assert result.values[0] == pytest.approx(exact(points)[0], abs=1e-4)
    seen, far = triad(110, 200), 1e7
    pattern = seen[1:] @ exact(far * seen[:1])[0][0] * far * np.exp(-1j * k * far)
    assert result.far_field(110, 200)[0] == pytest.approx(pattern, abs=1e-4)
    function, (outward, down, around) = result.function(phi=100), triad(90, 100)
    r, z = function.function_space.tabulate_dof_coordinates()[:, :2].T
    both = np.stack(exact(np.outer(r, outward) - np.outer(z, down)), axis=1)
    both = both @ np.transpose([outward, around, -down])
    assert function.x.array.reshape(-1, 2, 3) == pytest.approx(both, rel=1e-6, abs=3e-3)


@pytest.mark.slow
def test_a_sweep_samples_its_peaks_and_has_their_residues():
    result = scatres.scatter(sphere(12, 2), np.linspace(0.4, 0.66, 8), Dipole((0, 0, 1), (1, 0, 0)), 1e-4)
    assert_powers(result, 12, 2, 0, 1e-4)
    peaks, parts = result.peaks, scatres.expansion(result)
    top = peaks.purcell.argmax()
    assert peaks.purcell[top] > result.purcell.max()
    assert peaks.purcell[top] == pytest.approx(powers(peaks.k[top], 2, 12, 1)[0, 1], rel=peaks.error[top])
    # Around the sharpest pole, the far field less the poles' terms is smooth.
    pole = parts.poles[np.abs(parts.poles.imag).argmin()]
    k = pole.real + pole.imag * np.array([-1, 0, 1])
    near = scatres.scatter(result.problem, k, result.source, 1e-4, resonances=False).far_field(50, 20)
    rest = near - 1 / (k[:, None] - parts.poles) @ parts.residues(50, 20)
    assert np.abs([1, -2, 1] @ rest).max() < 1e-3 * np.abs([1, -2, 1] @ near).max()


@pytest.mark.parametrize(
    ("problem", "position", "cause"),
    [
        (sphere(GOLD), (0, 0, 0.5), "infinite"),
        (sphere(-4), (0, 0, 0.5), "a metal"),
        (sphere(4), (0, 0, 1), "dipole lies on an outline"),
        (sphere(4), (0, 0, 1e4), "too many wavelengths"),
        (sphere(GOLD), (1.002, 0, 0), "azimuthal orders"),
        (
            ExactSphere(((1, {"boundary": "conductor"}),), light=True).problem(),
            (0, 0, 0),
            "inside a conductor",
        ),
        (ExactSphere(((1, {}),)).problem(), (0, 0, 2), "Maxwell"),
    ],
)
def test_a_place_that_has_no_answer_is_refused(problem, position, cause):
    with pytest.raises(InputError, match=cause):
        scatres.scatter(problem, 0.5, Dipole(position), 1e-3, resonances=False)


def test_a_dipole_needs_three_coordinates_and_a_direction():
    with pytest.raises(InputError, match="three numbers"):
        Dipole((1, 2))
    with pytest.raises(InputError, match="not be zero"):
        Dipole((1, 2, 3), (0, 0, 0))
