"""Tables show no more digits than are known."""

import pytest

from scatres import Resonance
from scatres.problem.region import Region
from scatres.problem.units import Units
from scatres.results.display import cells, named, quality, real_part


@pytest.mark.parametrize(
    ("k", "error", "q_error", "expected"),
    [
        (0.881381983 - 1.094272603j, 3.1e-7, 9e-7, ("0.881382", "-1.094273", "2", "0.40273", "4e-7")),
        (0.881381983 - 1.094272603j, 2e-2, 6e-2, ("0.9", "-1.1", "2", "0.4", "2e-2")),
        (881381.983 - 1094272.603j, 3e-4, 9e-4, ("8.81e+5", "-1.094e+6", "2", "0.403", "3e-4")),
        (12.3456789 - 1.2345678e-9j, 5e-7, 5e-4, ("12.34568", "-1.235e-9", "2", "5.00e+9", "5e-7")),
        (12.3456789 - 1e-17j, 5e-7, 10.0, ("12.34568", "<7e-13", "2", "> 1e13", "5e-7")),
        (6 - 1e-58j, 5e-7, 1e-2, ("6.00000", "<3e-13", "2", "> 1e13", "5e-7")),
        (6 - 1e-9j, 5e-7, 3.0, ("6.00000", "<5e-9", "2", "> 7e8", "5e-7")),
        (640 - 3.5j, 1e-2, 5e-2, ("640", "-4", "2", "≈ 90", "1e-2")),
        (-1e-12 - 1.5j, 1e-6, 1e6, ("<2e-6", "-1.50000", "2", "<6e-7", "1e-6")),
        (-1.5j, 1e-6, 1e6, ("0.00000", "-1.50000", "2", "0", "1e-6")),
        (0.881381983 - 1.094272603j, None, None, ("0.88138198", "-1.09427260", "2", "0.40273", "-")),
        (2 - 1j, float("inf"), float("inf"), ("?", "?", "2", "?", "?")),
    ],
)
def test_digits_follow_the_error(k, error, q_error, expected):
    assert cells(Resonance(k, 2, error, q_error, 1e-14, False, ())) == expected


@pytest.mark.parametrize(
    ("k", "fit_error", "q_fit_error", "wavelength", "q"),
    [
        (1 - 0.1j, 0.021, 0.15, "550 ± 20", "5.0 ± 0.8"),
        (1 - 7e-5j, 2e-5, 0.03, "546.12 ± 0.02", "7100 ± 300"),
        (1 - 7e-11j, 2e-5, 0.002, "546.12 ± 0.02", "(7.14 ± 0.02)e+9"),
        (1 - 1e-9j, 2e-5, 99.0, "546.12 ± 0.02", "> 4e6"),
    ],
)
def test_digits_follow_the_material(k, fit_error, q_fit_error, wavelength, q):
    own = Resonance(k, 1, 1e-8, 1e-6, 1e-14, False, (), fit_error=fit_error, q_fit_error=q_fit_error)
    assert (real_part(own, 546.1234), quality(own)) == (wavelength, q)
    assert (own.q_at_least is None) == (q[0] != ">")


def test_a_note_names_a_resonance_in_the_tables_unit():
    region = Region(1, 12, -1, 0)
    assert named(10 - 1j, Units("m"), region) == "545.901 Hz"
    assert named(10 - 1j, Units("um", light=True), region) == "0.628319 um"
    assert named(10 - 1j, Units(), region) == "k = 10-1j"
