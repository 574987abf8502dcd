"""A table is fitted by a passive model near a band, which keeps the table."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import scatres
from scatres import Disk, InputError, Obstacle, Problem
from scatres.files.saved.problem import describe_problem, restore_problem
from scatres.files.write.strict_json import strict_json
from scatres.plots.permittivity import fit_drawings
from scatres.problem.materials.fit import model_from
from scatres.problem.materials.permittivity import MICRONS, Drude, Permittivity
from scatres.problem.parameters import named
from scatres.problem.units import Units

WAVELENGTHS = np.linspace(0.4, 1.2, 33)
HC = 1.239841984
# Silver, from Johnson and Christy, Phys. Rev. B 6, 4370 (1972).
SILVER = [
    (0.3009, 1.34, 0.964), (0.3107, 1.13, 0.616), (0.3204, 0.81, 0.392), (0.3315, 0.17, 0.829),
    (0.3425, 0.14, 1.142), (0.3542, 0.10, 1.419), (0.3679, 0.07, 1.657), (0.3815, 0.05, 1.864),
    (0.3974, 0.05, 2.070), (0.4133, 0.05, 2.275), (0.4305, 0.04, 2.462), (0.4509, 0.04, 2.657),
    (0.4714, 0.05, 2.869), (0.4959, 0.05, 3.093), (0.5209, 0.05, 3.324),
]  # fmt: skip
GLASS = {"table": [(0.3, 0, 0), (2, 0, 0)], "formula": {"number": 1, "coefficients": [0, 1.1, 0.1]}}


def k_of(*wavelengths):
    return 2 * np.pi / np.ravel(wavelengths)


def metal(wavelength):
    energy = HC / wavelength
    return 4 - 8.5**2 / (energy**2 + 0.07j * energy) + 1.2 * 3**2 / (3**2 - energy**2 - 0.8j * energy)


def semiconductor(wavelength):
    """Its loss falls tenfold in 0.15 µm, and its index is that of a line in the ultraviolet."""
    return (np.sqrt(5 + 7 / (1 - (0.35 / wavelength) ** 2)) + 1e-3j * 10 ** ((0.85 - wavelength) / 0.15)) ** 2


def fitted(eps, wavelengths=WAVELENGTHS, **keys):
    index = np.sqrt(eps + 0j)
    return model_from({"table": np.column_stack([wavelengths, index.real, index.imag]), **keys})


def test_the_fit_finds_the_model_behind_a_table():
    model, between = fitted(metal(WAVELENGTHS)), WAVELENGTHS[1:] - 0.01
    assert (len(model.drude), len(model.lorentz)) == (1, 1)
    assert model.relative(MICRONS)(k_of(between)) == approx(metal(between), rel=1e-5)


def test_a_glass_is_fitted_without_loss():
    eps = 1 + 1.1 * WAVELENGTHS**2 / (WAVELENGTHS**2 - 0.1**2)
    own = fitted(eps).relative(MICRONS)(k_of(WAVELENGTHS))
    assert own.real == approx(eps, rel=1e-3)
    assert not own.imag.any()


def test_a_clear_band_gets_no_loss_from_the_rows_beside_it():
    model = fitted(2.2 + 0.02 / WAVELENGTHS**2 + 0.01j * (WAVELENGTHS < 0.59)).near(k_of(0.61, 0.8), MICRONS)
    assert not model.at(k_of(0.61, 0.7, 0.8), MICRONS).imag.any()


def test_a_weak_loss_is_followed_in_relative_terms_near_the_band():
    rows, band = np.linspace(0.6, 1.0, 21), np.linspace(0.9, 0.96, 7)
    model = fitted(semiconductor(rows), rows).near(k_of(band), MICRONS)
    own = model.at(k_of(band), MICRONS)
    assert own.imag == approx(semiconductor(band).imag, rel=0.05)
    assert own.real == approx(semiconductor(band).real, rel=1e-3)
    assert not model.has_gain
    assert model.infinity >= 1


def test_a_smooth_loss_gets_no_pole_in_the_band_but_a_true_line_does():
    rows, band = np.linspace(0.6, 1.0, 21), k_of(0.96, 0.9)
    edge = (3.6 + 0.045j * (1.03 - rows) ** 2.2) ** 2
    line = 12 + 0.05 / (1 - (0.93 / rows) ** 2 - 0.12j * 0.93 / rows)
    for eps, count in ((edge, 0), (line, 1)):
        poles = fitted(eps, rows).near(band, MICRONS).poles(MICRONS).real
        assert np.sum((poles > band[0]) & (poles < band[1])) == count


def test_a_stray_row_and_noise_get_no_pole():
    noise = np.random.default_rng(0).normal(size=(2, len(WAVELENGTHS)))
    true = 5 - 8.5**2 / ((HC / WAVELENGTHS) ** 2 + 0.07j * HC / WAVELENGTHS)
    eps = true.real * (1 + 0.003 * noise[0]) + 1j * true.imag * (1 + 0.04 * noise[1])
    eps[12] += 2j * eps[12].imag
    model = fitted(eps)
    assert (len(model.drude), len(model.lorentz)) == (1, 0)
    assert model.at(k_of(WAVELENGTHS), MICRONS).imag == approx(true.imag, rel=0.03)


def test_silver_has_no_line_narrower_than_its_rows():
    model = model_from({"table": SILVER, "band": ["330 nm", "500 nm"]})
    energies = HC / np.array(SILVER)[:, 0]
    for term in model.lorentz:
        center, damping = (float(rate.removesuffix(" eV")) for rate in (term.center, term.damping))
        assert center > energies.max() + 0.2 or damping > 2 * np.abs(np.diff(energies)).min()
    k = k_of(0.3542, 0.3679)
    assert model.at(k, MICRONS).imag == approx(model.measured(k, MICRONS).imag, rel=0.25)


def test_the_users_band_and_terms_rule():
    own = model_from({"table": SILVER, "band": ["330 nm", "500 nm"]})
    assert own.near(k_of(0.4, 0.45), MICRONS) is own
    near = fitted(metal(WAVELENGTHS), terms=1).near(k_of(0.45, 0.5), MICRONS)
    assert len(near.drude) + len(near.lorentz) == 1
    assert "from 0.45 to 0.5 µm" in near.origin
    with pytest.raises(InputError, match="holds nothing of the table"):
        model_from({"table": SILVER, "band": ["1 um", "2 um"]})


def test_the_table_is_exact_at_its_rows_and_linear_between_them_in_any_units():
    model, water = model_from({"table": SILVER, "terms": 1}), Units("nm", True, 1.33)
    k = 1.33 * k_of(342.5, (342.5 + 354.2) / 2)
    assert model.measured(k, water) * 1.33**2 == approx(np.array([0.14 + 1.142j, 0.12 + 1.2805j]) ** 2)
    assert model.misfit(k - 1e-3j, water) == approx(model.measured(k, water) - model.relative(water)(k))
    assert model.near(k, water) is model.near(k_of(0.3425, 0.34835), MICRONS)


def test_beyond_the_table_the_model_goes_on_from_its_end():
    model = model_from({"table": SILVER, "terms": 1})
    assert model.misfit(k_of(0.6, 0.9), MICRONS) == approx(model.misfit(k_of(0.5209, 0.5209), MICRONS))
    assert model.near(k_of(2, 3), MICRONS) is model
    assert "from 0.5 to 0.5209" in model.near([0, k_of(0.5)[0]], MICRONS).origin


def test_a_formula_is_its_own_table():
    model = model_from(GLASS).near(k_of(0.777), MICRONS)
    assert model.measured(k_of(0.777), MICRONS) == approx(1 + 1.1 / (1 - (0.1 / 0.777) ** 2), rel=1e-14)
    assert abs(model.misfit(k_of(0.777), MICRONS)) < 1e-5


def test_a_model_without_a_table_answers_for_itself():
    model, k = Permittivity(2, [Drude(3, 0.1)]), np.array([1.0, 2.0])
    assert model.near(k, MICRONS) is model
    assert model.measured(k, MICRONS) == approx(2 - 9 / (k * k + 0.1j * k))
    assert not model.misfit(k, MICRONS).any()


def test_no_new_fit_undoes_a_varied_term():
    problem = Problem([Obstacle(Disk(), permittivity=GLASS)], "TM", unit="um")
    family, _ = named(problem, "obstacle.1.permittivity.infinity")
    assert family(7.0).obstacles[0].permittivity.near(k_of(1), MICRONS).infinity == 7


@pytest.mark.parametrize("keys", [GLASS, {"table": SILVER, "band": ["330 nm", "500 nm"], "terms": 1}])
def test_a_saved_problem_keeps_its_fit_and_its_table(keys):
    model = model_from(keys).near(k_of(0.4, 0.45), MICRONS)
    problem = Problem([Obstacle(Disk(), permittivity=model)], "TM", unit="um")
    restored = restore_problem(json.loads(strict_json(describe_problem(problem))))[0]
    assert restored == problem
    assert restored != replace(problem, obstacles=[Obstacle(Disk(), permittivity=replace(model))])


def test_a_result_states_the_misfit_and_draws_it():
    model = fitted(metal(WAVELENGTHS))
    problem = Problem([Obstacle(Disk(50), permittivity=model)], "TM", unit="nm")
    spectrum = scatres.solve(problem, band=("1 um", "1.5 um"), min_q=5, degree=2)
    assert "against the fitted model" in " ".join(spectrum.notes)
    assert "reaches past the table" in " ".join(spectrum.notes)
    top, bottom = fit_drawings(spectrum, "png")["permittivity.png"]().axes
    rows, curve = bottom.lines
    near = WAVELENGTHS[WAVELENGTHS > 0.89]
    assert rows.get_xydata() == approx(np.column_stack([1e3 * near, metal(near).imag]))
    assert curve.get_ydata() == approx(metal(curve.get_xdata() / 1e3).imag, rel=1e-4)
    assert top.patches[0].get_x() == approx(1000)
