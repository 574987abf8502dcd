"""The source of a case or of flags, and what a sweep prints and saves."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

import scatres
from scatres import Dipole, InputError, PlaneWave, PointSource
from scatres.cli.scatter import _source_from
from scatres.results.curves import summit

BALL = """
space = "axisymmetric"
polarization = "vector"
unit = "nm"
[[obstacle]]
shape = "disk"
radius = 40
center = [0, 10]
permittivity = { table = [[0.4, 0.1, 1.0], [0.5, 0.1, 1.6], [0.6, 0.1, 2.4], [0.7, 0.2, 3.2]] }
[source]
"""
DIPOLE = 'kind = "dipole"\nposition = [0, 0, 70]\n'


def run(*arguments):
    return subprocess.run([sys.executable, "-m", "scatres", *arguments], capture_output=True, text=True)


@pytest.fixture
def case(tmp_path):
    def written(source):
        (path := tmp_path / "case.toml").write_text(BALL + source)
        return path

    return written


@pytest.mark.parametrize(
    ("text", "source"),
    [
        (DIPOLE + "direction = [2, 0, 0]", Dipole((0, 0, 70), (1, 0, 0))),
        ('kind = "plane"\nangle = 30\ne_field = [1, "1j"]', PlaneWave(30, e_field=(1, 1j))),
        ('kind = "point"\nposition = [2, 0]', PointSource((2, 0))),
    ],
)
def test_a_case_has_its_source(case, text, source):
    assert scatres.read_case(case(text)).source == source


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("angle = 3", "has no kind"),
        ('kind = "dipol"', "dipole"),
        ('kind = "dipole"', "needs a position"),
        (DIPOLE + "tol = 1e-3", "belongs to the whole case"),
        (DIPOLE + "angle = 3", "angle"),
    ],
)
def test_a_wrong_key_is_refused(case, text, cause):
    with pytest.raises(InputError, match=cause):
        scatres.read_case(case(text))


def test_only_scatter_refuses_a_kind_that_it_lacks(case):
    read = scatres.read_case(case('kind = "piston"\nradius = 3'))
    with pytest.raises(InputError, match='"piston" is not supported'):
        _source_from({}, read.source_table)


def test_flags_replace_the_keys_of_a_source_or_all_of_it():
    table = {"kind": "dipole", "position": [0, 0, 2]}
    assert _source_from({"--direction": (0, 1, 0)}, table) == Dipole((0, 0, 2), (0, 1, 0))
    assert _source_from({"--angle": 20.0}, table) == PlaneWave(20)
    with pytest.raises(InputError, match="give its place too"):
        _source_from({"--direction": (0, 1, 0)}, None)
    with pytest.raises(InputError, match="not both"):
        _source_from({"--phi": 20.0, "--dipole": (0, 0, 2)}, None)


def test_the_peak_is_not_the_largest_end_nor_a_ripple():
    k = np.linspace(0, 1, 101)
    slope = 3 * np.exp(-9 * k) + 0.01 * (-1) ** np.arange(101)
    bump = np.exp(-(((k - 0.7) / 0.05) ** 2))
    assert summit(k[::-1], {"all": (slope + bump)[::-1]}) == ("all", 30, True)
    assert summit(k, {"part": bump, "all": slope + 1}) == ("part", 70, True)
    assert summit(k, {"all": slope + 1}) == ("all", 0, False)


@pytest.mark.slow
def test_a_dipoles_sweep_is_printed_and_saved(case, tmp_path):
    path, out = case(DIPOLE), tmp_path / "out"
    done = run("scatter", path, "--k", "420nm:700nm:29", "--tol", "1e-3", "--no-resonances", "--out", out)
    assert done.returncode == 0, done.stderr
    saved = json.loads((out / "scatter.json").read_text())
    top = np.argmax(saved["purcell"])
    assert f"the Purcell factor peaks at {saved['wavelength'][top]:g} nm" in done.stdout
    assert saved["source"] == {"kind": "dipole", "position": [0, 0, 70], "direction": [0, 0, 1]}
    assert saved["multipoles"]["center"] == [0, 0, 10]
    for name, column, values in (
        ("cross_section", "radiated_share", saved["radiated_share"]),
        ("multipoles", "electric_2", np.array(saved["multipoles"]["electric"])[:, 1].tolist()),
    ):
        rows = csv.DictReader((out / f"{name}.csv").read_text().splitlines())
        assert [float(row[column]) for row in rows] == values[::-1]
    for name in ("sweep", "field", "multipoles", "permittivity"):
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert run("solve", path, "--band", "600nm", "700nm", "--orders", "0", "--degree", "2").returncode == 0
