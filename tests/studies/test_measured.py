"""A job fits a measured table near its band, and says what the misfit does to each resonance."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import scatres
from scatres import Disk, Group, InputError, MeshProblem, Obstacle, Problem
from scatres.files.saved import record
from scatres.problem.materials.fit import model_from
from scatres.problem.materials.permittivity import MICRONS
from scatres.problem.scene import extremes, fitted_near
from scatres.studies.solve import misfit

ROWS = np.linspace(0.7, 1.0, 16)
BAND = {"band": ("900 nm", "960 nm"), "min_q": 1000}


def index_at(wavelength):
    """Like silicon's: below its absorption edge, the loss falls ever faster."""
    return np.sqrt(5 + 6.8 / (1 - (0.35 / wavelength) ** 2)) + 0.13j * (1.1 - wavelength) ** 3.5


def tabulated(index, rows=ROWS, **keys):
    return model_from({"table": np.column_stack([rows, index.real, index.imag]), **keys})


def rod(radius=0.5, **material):
    material = material or {"permittivity": tabulated(index_at(ROWS))}
    return Problem([Obstacle(Disk(radius), **material)], "TM", unit="um")


@cache
def sharpest():
    return scatres.solve(rod(), **BAND, tol=1e-3).sorted("q")


def test_a_weak_loss_gives_the_q_of_the_tables_own_index():
    found = sharpest()[0]
    index = np.interp(found.wavelength, ROWS, index_at(ROWS))
    frozen = scatres.solve(rod(index=index), **BAND, tol=1e-3).sorted("q")[0]
    assert found.q == approx(frozen.q, rel=0.15)
    # A constant index lacks the energy that dispersion stores, by the ratio of the group index to it.
    group = 1 - np.diff(np.log(index_at(found.wavelength * np.exp([-1e-3, 1e-3])).real))[0] / 2e-3
    assert found.q == approx(group * frozen.q, rel=found.q_fit_error + 0.01)
    assert found.wavelength == approx(frozen.wavelength, rel=1e-3)
    assert "from 0.9 to 0.96 µm" in sharpest().problem.obstacles[0].permittivity.origin


def test_a_new_fit_shares_the_geometry_and_leaves_the_given_problem_alone():
    plain, model = rod(index=2), rod().obstacles[0].permittivity
    assert fitted_near(plain, [6.6, 7]) is plain
    meshed = MeshProblem(
        scatres.read_mesh("meshes/microdisk.geo"), [Group("disk", permittivity=model)], "TM", unit="um"
    )
    for problem in (rod(), meshed):
        fitted = fitted_near(problem, extremes(sharpest().region))
        assert fitted.scene.geometry is problem.scene.geometry
        assert fitted.scene.given is fitted
        assert fitted.scene.media == replace(fitted).scene.media == sharpest().problem.scene.media
        assert problem.scene.measured == {1: model} != fitted.scene.measured
        assert problem.scene.is_same(fitted.scene)
    assert not rod().scene.is_same(rod(permittivity=tabulated(index_at(ROWS) + 0.1, terms=1)).scene)


def test_a_function_of_the_parameter_gets_the_spectrums_fit():
    by_name = scatres.sensitivity(sharpest(), "obstacle.1.radius")
    assert scatres.sensitivity(sharpest(), rod, 0.5) == approx(by_name, rel=1e-6)
    with pytest.raises(InputError, match="changes a measured table"):
        scatres.sensitivity(sharpest(), lambda p: rod(permittivity=tabulated(index_at(ROWS) + p, terms=1)), 0)


def test_a_path_has_one_fit_though_its_wavelengths_move(monkeypatch):
    spectra = []

    def solve(*arguments, **options):
        spectra.append(scatres.solve(*arguments, **options))
        return spectra[-1]

    monkeypatch.setattr("scatres.studies.track.study.solve", solve)
    small = replace(rod(), background=1.0)
    paths = scatres.track(small, [1, 1.002], (6.55, 6.95, -0.002, 0), 1e-3, parameter="background")
    (model,) = {spectrum.problem.obstacles[0].permittivity for spectrum in spectra}
    assert f"from {2 * np.pi / 6.95:.4g} to {1.002 * 2 * np.pi / 6.55:.4g} µm" in model.origin
    assert np.diff(paths.k)[:, 0] == approx(0.002 * paths.dk.mean(axis=1), rel=1e-2)
    assert paths.fit_error[0].tolist() == [spectrum[0].fit_error for spectrum in spectra]
    assert "±" in str(paths)


def missing(terms, eps, rows):
    """A model of these `terms`, which is said to be the fit of a table of `eps`."""
    index = np.sqrt(eps + 0j)
    return model_from(terms | {"source": {"table": np.column_stack([rows, index.real, index.imag])}}).held()


def changes(found, true):
    return abs(true.k / found.k - 1), abs(true.q / found.q - 1)


DRUDE = {"infinity": 9, "drude": [{"plasma": "1 eV", "damping": "0.1 eV"}]}
FINE = np.linspace(0.8, 2.0, 301)
SPACES = {"TM": {}, "TE": {}, "vector": {"space": "axisymmetric"}}


def resonances(polarization, *materials):
    shapes = [Disk(0.3), Disk(0.15)]
    parts = [Obstacle(shape, permittivity=each) for shape, each in zip(shapes, materials, strict=False)]
    problem = Problem(parts, polarization, unit="um", background=1.1, **SPACES[polarization])
    orders = {"orders": [0, 1]} if SPACES[polarization] else {}
    return scatres.solve(problem, band=("1.1 um", "1.6 um"), min_q=6, degree=3, **orders)


@pytest.mark.parametrize("polarization", SPACES)
@pytest.mark.parametrize("terms", [DRUDE, {"infinity": 9}])
def test_the_fit_error_is_the_change_that_the_true_material_makes(polarization, terms):
    true = model_from(terms | {"infinity": 9.01})
    spectrum = resonances(polarization, missing(terms, true.at(2 * np.pi / FINE, MICRONS), FINE))
    assert len(spectrum)
    for found, exact in zip(spectrum, resonances(polarization, true), strict=True):
        assert (found.fit_error, found.q_fit_error) == approx(changes(found, exact), rel=0.03)
        assert exact.fit_error is exact.q_fit_error is None


def test_a_misfit_that_vanishes_at_the_resonance_still_counts_by_its_slope():
    k = resonances("TM", 9).sorted("q")[0].k.real / 1.1
    line = {"lorentz": [{"strength": 0.05, "center": 10.0}]}
    true = model_from(line | {"infinity": 9 - 0.05 / (1 - (k / 10) ** 2)})
    model = missing({"infinity": 9}, true.at(2 * np.pi / FINE, MICRONS), FINE)
    found, exact = (resonances("TM", each).sorted("q")[0] for each in (model, true))
    assert abs(model.misfit(k, MICRONS)) < 1e-6
    of_k, of_q = changes(found, exact)
    assert of_q < found.q_fit_error < 2 * of_q
    assert of_k < found.fit_error < 3 * of_k


def test_only_the_measured_part_counts_and_its_loss_sets_the_error_of_q():
    spectrum = resonances("TE", 9, missing({"infinity": 10}, np.full(len(FINE), 10 + 0.01j), FINE))
    assert len(spectrum)
    for found, exact in zip(spectrum, resonances("TE", 9, 10 + 0.01j), strict=True):
        assert (found.fit_error, found.q_fit_error) == approx(changes(found, exact), rel=0.03)


def test_a_resonance_at_a_pole_of_the_fit_has_no_known_q():
    terms = {"infinity": 9, "lorentz": [{"strength": 1e-3, "center": 5.0, "damping": 0.4}]}
    model = missing(terms, model_from(terms).at(2 * np.pi / FINE, MICRONS), FINE)
    (pole,), rates = model.poles(MICRONS), np.array([1e-4])
    assert misfit._errors(model, MICRONS, pole + 0.01, rates)[1] > 1
    assert misfit._errors(model, MICRONS, pole.real - 0.01j, rates)[1] < 1e-3


def test_the_fit_errors_are_printed_saved_and_loaded(tmp_path):
    spectrum, found = sharpest(), sharpest()[0]
    assert "fit error" in repr(spectrum)
    assert repr(spectrum).splitlines()[2].count("±") == 3
    (tmp_path / "result.json").write_text(record.json_text(spectrum, "", []))
    loaded = record.spectrum_from(record.read_record(tmp_path / "result.json"))
    assert loaded.resonances == spectrum.resonances
    assert loaded.problem == spectrum.problem
    headings, first = (line.split(",") for line in record.csv_text(spectrum).splitlines()[:2])
    assert float(first[headings.index("q_fit_error")]) == found.q_fit_error
