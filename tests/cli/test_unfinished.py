"""A solve that is stopped keeps the values of its last mesh."""

import json
import os
import signal

import pytest

import scatres
from scatres.cli.app import run
from scatres.studies.shared import levels
from scatres.studies.solve import tolerance

# The hard sphere's dipole is at k a = 1 - i.
SPHERE = [
    "solve",
    "disk",
    "--space",
    "axisymmetric",
    "--orders",
    "0",
    "--region",
    "0.5",
    "1.5",
    "-1.2",
    "-0.5",
]


@pytest.fixture
def stop(monkeypatch):
    """Makes a job at 1e-9 start far too coarse, and sends a signal when it comes to the given mesh."""

    def at(mesh, number):
        attempt, steps = tolerance._Resonances.attempt, []

        def signalled(self, step):
            steps.append(step)
            if len(steps) == mesh:
                os.kill(os.getpid(), number)
            return attempt(self, step)

        monkeypatch.setattr(levels, "first_step", lambda *_: 0)
        monkeypatch.setattr(levels, "steps_to_gain", lambda _: 1)
        monkeypatch.setattr(tolerance._Resonances, "attempt", signalled)

    return at


@pytest.mark.parametrize(("mesh", "number"), [(2, signal.SIGINT), (3, signal.SIGTERM)])
def test_the_last_mesh_is_printed_and_saved(stop, tmp_path, capfd, mesh, number):
    stop(mesh, number)
    handler = signal.getsignal(signal.SIGTERM)
    assert run([*SPHERE, "--tol", "1e-9", "--json", "--out", str(tmp_path)]) == 128 + number
    assert signal.getsignal(signal.SIGTERM) is handler
    printed, saved = capfd.readouterr(), scatres.load(tmp_path)
    assert "stopped before it met the tolerance" in printed.err
    assert not json.loads(printed.out)["complete"] and not saved.complete
    assert saved.k == pytest.approx([1 - 1j], rel=saved[0].error or 1e-2)
    assert (saved[0].error is None) == (mesh == 2)
    assert not (tmp_path / "solve-unfinished.json").exists()


def test_an_earlier_result_outlasts_an_unfinished_one(stop, tmp_path):
    assert run([*SPHERE, "--tol", "1e-3", "--out", str(tmp_path)]) == 0
    assert not (tmp_path / "solve-unfinished.json").exists()
    stop(2, signal.SIGINT)
    assert run([*SPHERE, "--tol", "1e-9", "--out", str(tmp_path)]) == 130
    assert scatres.load(tmp_path).complete
    assert json.loads((tmp_path / "solve-unfinished.json").read_text())["count"] == {
        "expected": None,
        "found": 1,
    }


def test_progress_names_the_values_so_far(stop):
    stop(0, None)
    ball, lines, spectra = scatres.Problem([scatres.Obstacle(scatres.Disk())], space="axisymmetric"), [], []
    final = scatres.solve(
        ball, (0.5, 1.5, -1.2, -0.5), 1e-9, orders=[0], progress=lines.append, so_far=spectra.append
    )
    told = [line for line in lines if line.startswith("so far")]
    assert final.complete and len(told) == len(spectra) - 1 > 0
    for line, spectrum in zip(told, spectra[1:], strict=True):
        assert not spectrum.complete
        assert line.endswith(f"k = {spectrum.k[0]:.6g} to {spectrum[0].error:.0e}")
