"""A job fits a measured table near its band, and says what the misfit does to each resonance."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import scatres
from scatres import Disk, Group, InputError, MeshProblem, Obstacle, Problem
from scatres.problem.materials.fit import model_from
from scatres.problem.scene import fitted_near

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
    frozen = scatres.solve(rod(index=index_at(found.wavelength)), **BAND, tol=1e-3).sorted("q")[0]
    assert found.q == approx(frozen.q, rel=0.15)
    assert found.wavelength == approx(frozen.wavelength, rel=1e-3)
    assert "from 0.9 to 0.96 µm" in sharpest().problem.obstacles[0].permittivity.origin


def test_a_new_fit_shares_the_geometry_and_leaves_the_given_problem_alone():
    plain, model = rod(index=2), rod().obstacles[0].permittivity
    assert fitted_near(plain, [6.6, 7]) is plain
    meshed = MeshProblem(
        scatres.read_mesh("meshes/microdisk.geo"), [Group("disk", permittivity=model)], "TM", unit="um"
    )
    for problem in (rod(), meshed):
        fitted = fitted_near(problem, sharpest().region[:2])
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
    assert len(paths.k)
