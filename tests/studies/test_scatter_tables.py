"""Sweeps with a measured material use its table, and wait on no search."""

import numpy as np
import pytest
from disk_series import ExactDisk
from sphere_series import ExactSphere

import scatres
from scatres import Disk, InputError, Obstacle, PlaneWave, Problem

# A Drude metal with a ripple that no fit follows, and a glass whose fit is a constant.
MICRONS = np.linspace(0.4, 0.9, 21)
RIPPLE = (-1) ** np.arange(len(MICRONS))
METAL = np.sqrt(4 - 7**2 / (MICRONS**-2 + 0.1j / MICRONS)) + 0.02 * RIPPLE
GLASS = 1.5 + 2e-3 * RIPPLE + 0j


def measured(index, polarization, **keys):
    table = {"table": np.column_stack([MICRONS, index.real, index.imag]).tolist()}
    space = "axisymmetric" if polarization == "vector" else "plane"
    return Problem([Obstacle(Disk(50), permittivity=table)], polarization, space=space, unit="nm", **keys)


@pytest.mark.parametrize(
    ("index", "polarization"), [(METAL, "TM"), (METAL, "TE"), (METAL, "vector"), (GLASS, "TE")]
)
def test_a_sweep_matches_the_series_with_the_table(index, polarization):
    problem, wavelengths = measured(index, polarization, background=1.2), np.array([600, 625, 660, 900])
    result = scatres.scatter(problem, wavelength=wavelengths, tol=1e-5, resonances=False)
    eps = (np.interp(wavelengths / 1000, MICRONS, index) / 1.2) ** 2
    model = result.problem.obstacles[0].permittivity
    assert model.measured(result.k, result.units) == pytest.approx(eps, rel=1e-12)
    assert np.abs(model.misfit(result.k, result.units) / eps).max() > 1e-3
    assert (index is GLASS) == (not model.drude and not model.lorentz)
    for k, each, *found, error in zip(
        result.k, eps, result.cross_section, result.extinction, result.error, strict=True
    ):
        if polarization == "vector":
            exact = ExactSphere(((50, {"permittivity": each}),), light=True).cross_sections(k)[:, 0]
        else:
            disk = ExactDisk({"permittivity": each}, polarization)
            exact = 50 * np.cumsum([disk.cross_section(50 * k), disk.absorption(50 * k)])
        assert found == pytest.approx(exact, rel=error)
    assert result.complete
    assert len(result.notes) == 1
    assert "table's own" in result.notes[0]


def test_a_sweep_beyond_the_table_is_refused():
    with pytest.raises(InputError, match="runs from 400 to 900 nm, and has no value at 950 nm"):
        scatres.scatter(measured(METAL, "TE"), wavelength=[800, 950])


@pytest.mark.slow
def test_resonances_are_the_fits_and_leave_the_cross_sections_alone():
    problem, band = measured(METAL, "TE", background=2.5), ("520 nm", "900 nm")
    with_them, alone = (scatres.scatter(problem, band=band, count=30, tol=1e-3, resonances=r) for r in (1, 0))
    assert with_them.dofs == alone.dofs
    assert with_them.cross_section == pytest.approx(alone.cross_section, rel=1e-4)
    spectrum = scatres.solve(with_them.problem, with_them.resonances.region, 1e-4)
    assert len(spectrum.k)
    assert with_them.resonances.k == pytest.approx(spectrum.k, rel=1e-3)
    # A spectrum from another fit of the same table serves an expansion too.
    other = scatres.expansion(alone, scatres.solve(problem, spectrum.region, 1e-3))
    assert other.shares.sum(axis=0) + other.remainder == pytest.approx(alone.cross_section)


@pytest.mark.slow
def test_a_large_search_in_a_lossy_metal_is_left_out():
    problem = measured(METAL, "vector", background=1.8)
    result = scatres.scatter(problem, source=PlaneWave(60), band=("400 nm", "600 nm"), count=5, tol=1e-2)
    assert result.complete
    assert result.resonances is None
    assert any("searches; solve finds them" in note for note in result.notes)


@pytest.mark.slow
def test_the_peak_of_a_gold_sphere_has_its_resonance():
    ball = Obstacle(Disk(40), permittivity=scatres.read_material("Au/Johnson"))
    problem = Problem([ball], "vector", space="axisymmetric", unit="nm", background=1.33)
    result = scatres.scatter(problem, band=("400 nm", "900 nm"), count=51, tol=1e-3)
    dipole = result.resonances[0]
    assert result.k[result.extinction.argmax()] == pytest.approx(dipole.k.real, rel=dipole.fit_error)


def test_a_search_that_leaves_most_out_does_not_spoil_the_cross_sections():
    drude = ExactDisk({"permittivity": {"drude": [{"plasma": 2.0, "damping": 0.03}]}}, "TE")
    result = scatres.scatter(drude.problem(), np.linspace(1.36, 1.45, 9), tol=1e-3)
    assert result.resonances.evidence.searched < 0.5
    assert result.complete
    assert result.cross_section == pytest.approx(drude.cross_section(result.k), rel=1e-3)
    assert any("% of the region was searched" in note for note in result.notes)
