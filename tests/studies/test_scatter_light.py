"""Maxwell's equations and dispersive media, against Mie's series."""

import numpy as np
import pytest
from disk_series import ExactDisk, residue
from sphere_series import ORDERS, ExactSphere, triad

import scatres
from scatres import InputError, Obstacle, PlaneWave, Problem

DRUDE = {"permittivity": {"drude": [{"plasma": 2.0, "damping": 0.03}]}}
LORENTZ = {"permittivity": {"infinity": 2.0, "lorentz": [{"strength": 0.5, "center": 1.0, "damping": 0.01}]}}
GLASS, METAL = (ExactSphere(((1.0, physics),), light=True) for physics in ({"index": 1.5 + 0.02j}, DRUDE))
COATED = ExactSphere(((0.5, {"index": 2.0}), (0.3, {"boundary": "conductor"})), light=True)
OFFSETS = np.array([[0.3, 1.1, 0.2], [3.0, -2.0, 1.0], [0.0, 0.0, -1.2]])


def assert_cross_sections(result, sphere, tol):
    scattered, lost = sphere.cross_sections(result.k)
    assert result.complete
    assert (np.abs(result.cross_section / scattered - 1) <= result.error).all()
    assert (np.abs(result.absorption - lost + scattered) <= result.error * result.absorption + 1e-12).all()
    assert result.error.max() <= tol


@pytest.mark.parametrize(
    ("sphere", "wave", "height", "k"),
    [
        (GLASS, PlaneWave(), 0, [0.05, 2.0]),
        (METAL, PlaneWave(90, e_field="s"), 3, [0.8]),
        (COATED, PlaneWave(130, 30, (1, 2j)), -2, [2.5]),
    ],
    ids=["glass", "metal", "coated"],
)
def test_cross_sections_match_mie(sphere, wave, height, k):
    assert_cross_sections(
        scatres.scatter(sphere.problem(height), k, wave, 1e-5, resonances=False), sphere, 1e-5
    )


@pytest.mark.parametrize(
    "angle", [180, *(pytest.param(angle, marks=pytest.mark.slow) for angle in (50, 300))]
)
def test_the_electric_field_and_its_far_field_match_mie(angle):
    k, center, mix = 1.0, np.array([0, 0, 3.0]), np.array([0.6, 0.8j])
    wave, (ahead, p, s) = PlaneWave(angle, 30, mix), triad(angle, 30)
    result = scatres.scatter(GLASS.problem(3), k, wave, 1e-4, points=center + OFFSETS, resonances=False)

    def scattered(x):
        turns = np.array([[p, s, ahead], [s, -p, ahead]])
        return np.tensordot(mix, [GLASS.electric(k, (x - center) @ t.T) @ t for t in turns], 1) * np.exp(
            3j * k * ahead[2]
        )

    points = center + OFFSETS
    incident = np.outer(np.exp(1j * k * points @ ahead), mix @ [p, s])
    assert result.values[0] == pytest.approx(scattered(points) + incident, abs=1e-4)
    seen, far = triad(110, 200), 1e7
    exact = seen[1:] @ scattered(far * seen[:1])[0] * far * np.exp(-1j * k * far)
    assert result.far_field(110, 200)[0] == pytest.approx(exact, abs=1e-5)


def test_multipoles_are_mies_terms():
    k, sphere = 2.0, ExactSphere(((1.0, {"index": 2 + 0.02j}),), light=True)
    result = scatres.scatter(sphere.problem(3), k, PlaneWave(40, 10, (1, 1j)), 1e-3, resonances=False)
    parts = result.multipoles
    assert parts.center.tolist() == [0, 0, 3]
    assert (parts.electric + parts.magnetic).sum(axis=1) == pytest.approx(result.cross_section, rel=1e-11)
    for found, electric in ((parts.electric, True), (parts.magnetic, False)):
        exact = 2 * np.pi / k**2 * (2 * ORDERS + 1) * np.abs(sphere.t(k, electric)) ** 2
        assert found[0] == pytest.approx(exact[parts.degrees], abs=result.error[0] * result.cross_section[0])


def test_a_function_has_both_fields_of_a_wave_that_nothing_scatters():
    problem = Problem([Obstacle(scatres.Disk(center=(0, 1)), index=1 + 1e-6)], "vector", space="axisymmetric")
    result = scatres.scatter(problem, 1.5, PlaneWave(70, 30, (1, 1j)), degree=5)
    function, (ahead, p, s), (outward, down, around) = result.function(phi=100), triad(70, 30), triad(90, 100)
    r, z = function.function_space.tabulate_dof_coordinates()[:, :2].T
    phases = np.exp(1.5j * (np.outer(r, outward) - np.outer(z, down)) @ ahead)
    electric = (p + 1j * s) / 2**0.5
    both = np.array([electric, np.cross(ahead, electric)]) @ np.transpose([outward, around, -down])
    assert function.x.array.reshape(-1, 6) == pytest.approx(np.outer(phases, both), abs=1e-3)


@pytest.mark.slow
def test_the_optical_theorem_holds_for_a_lossy_spheroid():
    problem = Problem([Obstacle(scatres.Ellipse(0.5, 0.9), index=2 + 0.1j)], "vector", space="axisymmetric")
    wave = PlaneWave(55, 20, (1, 1 + 1j))
    result = scatres.scatter(problem, 1.2, wave, 1e-4, resonances=False)
    forward = result.far_field(55, 20)[0] @ np.conj(wave.e_field)
    assert result.absorption > 0.1 * result.cross_section
    assert result.extinction == pytest.approx(4 * np.pi / 1.2 * forward.imag, rel=1e-5)


def test_a_sweep_over_a_plasmon_has_its_resonances_and_residues():
    result = scatres.scatter(METAL.problem(), np.linspace(0.3, 1.2, 60), PlaneWave(0, 40, (1, 1j)), 1e-4)
    assert_cross_sections(result, METAL, 1e-4)
    parts = scatres.expansion(result)
    assert len(parts.poles) == 4

    def forward(k):
        return (2 * ORDERS + 1)[1:] @ (METAL.t(k, True) + METAL.t(k))[1:] / (2j * k)

    for pole in np.unique(parts.poles):
        found = parts.residues(0, 40)[parts.poles == pole].sum(axis=0)
        assert found == pytest.approx(residue(forward, pole, 1e-2) * np.array([1, 1j]) / 2**0.5, rel=1e-3)
    # A sphere shares out alike whatever the polarisation.
    plain = scatres.expansion(
        scatres.scatter(METAL.problem(), result.k, tol=1e-4, resonances=False), result.resonances
    )
    assert parts.remainder == pytest.approx(plain.remainder, abs=1e-3)


@pytest.mark.slow
def test_a_sweep_goes_through_the_place_where_plasmons_accumulate():
    k = np.linspace(1.2, 2.2, 41)
    assert_cross_sections(scatres.scatter(METAL.problem(), k, tol=1e-3, resonances=False), METAL, 1e-3)


@pytest.mark.parametrize(
    ("disk", "k", "left_out"),
    [
        (ExactDisk(DRUDE, "TE"), np.linspace(0.3, 1.25, 60), False),
        (ExactDisk(DRUDE, "TE"), np.linspace(1.41, 1.415, 3), True),
        (ExactDisk(LORENTZ, "TM"), np.linspace(0.8, 1.2, 81), True),
    ],
    ids=["Drude", "at the limit of its plasmons", "Lorentz"],
)
def test_a_dispersive_disk_matches_its_series(disk, k, left_out):
    result = scatres.scatter(disk.problem(), k, tol=1e-5)
    assert result.complete
    assert (np.abs(result.cross_section / disk.cross_section(k) - 1) <= result.error).all()
    assert (np.abs(result.absorption / disk.absorption(k) - 1) <= result.error).all()
    assert any("accumulate" in note for note in result.notes) == left_out
    if result.resonances:
        parts, pole = scatres.expansion(result), result.resonances.k[0]
        exact = residue(lambda z: disk.far_field(z, [30]), pole, 1e-4)
        assert parts.residues([30])[parts.poles == pole].sum(axis=0) == pytest.approx(exact, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "k"),
    [(1.5, np.geomspace(0.005, 0.1, 30)), (2.5, np.linspace(0.2, 2.3, 200))],
    ids=["tiny", "peaks"],
)
def test_a_sweep_of_clear_glass_meets_the_default_tolerance(index, k):
    sphere = ExactSphere(((1.0, {"index": index}),), light=True)
    result = scatres.scatter(sphere.problem(), k)
    assert_cross_sections(result, sphere, 1e-6)
    peaks = result.peaks
    assert (len(peaks.k) > 0) == (index > 2)
    for each, value, error in zip(peaks.k, peaks.cross_section, peaks.error, strict=True):
        assert value == pytest.approx(sphere.cross_sections(each)[0, 0], rel=error)


def test_wavelengths_are_in_vacuum_and_cross_sections_in_the_unit():
    problem = Problem(
        [Obstacle(scatres.Disk(50), index=3)], "vector", space="axisymmetric", unit="nm", background=1.5
    )
    result = scatres.scatter(problem, band=("0.4 um", "800 nm"), count=3, tol=1e-4, resonances=False)
    assert result.wavelength.tolist() == [400, 600, 800]
    assert result.frequency == pytest.approx(299792458e9 / result.wavelength, rel=1e-13)
    exact = ExactSphere(((50, {"index": 2.0}),), light=True).cross_sections(3 * np.pi / result.wavelength)[0]
    assert result.cross_section == pytest.approx(exact, rel=1e-4)


def test_what_cannot_be_solved_is_refused():
    with pytest.raises(InputError, match="scalar waves"):
        scatres.scatter(GLASS.problem(), 1.0, scatres.NeumannData(lambda x, normal, k: 1))
    with pytest.raises(InputError, match="e_field must be"):
        PlaneWave(e_field=(0, 0))
    undamped = ExactDisk({"permittivity": {"lorentz": [{"strength": 1, "center": 1}]}}, "TM")
    with pytest.raises(InputError, match="give it a damping"):
        scatres.scatter(undamped.problem(), [0.5, 1.0])
