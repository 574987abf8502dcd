"""The gallery's checks pass, and can fail."""

import math
import re
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from scatres import AccuracyWarning

ROOT = Path(__file__).parents[1]
CHEAP = ["helmholtz", "bottle", "microcavity", "silver_sphere", "gold_sphere", "hexagons", "triangle"]


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: import_module(f"gallery.{name}")


@pytest.mark.slow
@pytest.mark.parametrize("name", CHEAP)
def test_a_job_meets_its_references(module, name, tmp_path, capsys):
    assert module("__main__").main([name, "--out", str(tmp_path)]) == 0
    assert re.search(r"^[1-9] passed, 0 failed$", capsys.readouterr().out, re.MULTILINE)
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_wrong_value_fails_the_command(module, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(module("triangle"), "VIAL", (1.77e14, 1.92e14))
    assert module("__main__").main(["triangle", "--out", str(tmp_path), "--format", "pdf"]) == 1
    assert "FAILED" in capsys.readouterr().out


def test_a_result_that_falls_short_fails_the_command(module, monkeypatch, tmp_path, capsys):
    def run(figure):
        warnings.warn("3 found, but 4 counted", AccuracyWarning, stacklevel=1)

    monkeypatch.setattr(module("triangle"), "run", run)
    assert module("__main__").main(["triangle", "--out", str(tmp_path)]) == 1
    assert "FAILED 3 found, but 4 counted" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())


def test_an_unknown_job_is_refused_with_the_known_ones(module, capsys):
    with pytest.raises(SystemExit, match="2"):
        module("__main__").main(["botle"])
    assert "bottle" in capsys.readouterr().err


@pytest.mark.parametrize("found", [[], [1], [1, 1], [1, 2, 3], [1, math.nan], [1, 2.01]])
def test_a_missing_repeated_extra_or_wrong_value_fails(module, found):
    checks = module("checks")
    assert checks.Check("k", checks.one_to_one([2, 1.0001], [1, 2]), 1e-3).passed
    assert not checks.Check("k", checks.one_to_one(found, [1, 2]), 1e-3).passed


def test_the_references_have_every_root_of_a_region_and_no_other(module):
    inside, outside = [1.2 - 0.1j, 1.5 - 0.01j, 1.51 - 0.01j], [2.05 - 0.1j, 1.1 - 0.19j]
    found = module("exact.roots").roots(lambda k: np.prod(k - np.r_[inside, outside]), (1, 2, -0.2, 0), 4)
    np.testing.assert_allclose(found, inside, rtol=1e-8)


def test_every_job_has_its_picture_on_the_page(module):
    page = (ROOT / "docs" / "gallery.md").read_text()
    assert re.findall(r"\]\(images/gallery/(\w+)\.png\)", page) == list(module("__main__").JOBS)
