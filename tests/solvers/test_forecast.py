"""A long job says so at the start, and shows how far it is."""

import re

import pytest

from scatres import Disk, Obstacle, Problem, Sphere
from scatres.cli.work import working
from scatres.problem.settings import Settings
from scatres.runtime.notice import Notice
from scatres.studies.shared.job import Job
from scatres.studies.shared.request import job_for
from scatres.studies.solve.forecast import forecast
from scatres.studies.solve.tolerance import to_tolerance

GLASS = [Obstacle(Disk(), index=2)]
PLANE, REVOLVED = Problem(GLASS, "TM"), Problem([Obstacle(Disk(), sound_speed=0.5)], space="axisymmetric")
SOLID = Problem([Obstacle(Sphere(), sound_speed=0.5)], space="3d")


def job_of(problem, end, progress=None):
    return Job.checked(problem, (0, end, -1, 0), Settings(), None, progress)


@pytest.mark.parametrize("problem", [PLANE, REVOLVED, SOLID])
def test_a_short_job_has_no_forecast(problem):
    assert forecast(job_of(problem, 2)) is None


@pytest.mark.parametrize(
    ("problem", "end", "count", "within"),
    [(PLANE, 100, 1e4, 0.1), (REVOLVED, 40, 36_200, 0.1), (SOLID, 40, 36_200, 0.6)],
)
def test_a_long_job_is_given_weyls_count(problem, end, count, within):
    """A disk of index n has (nk)²/4 modes below k, and a ball 2(nk)³/9π."""
    text = forecast(job_of(problem, end))
    assert float(re.search(r"about (\S+) resonances", text)[1]) == pytest.approx(count, rel=within)
    assert "not a frequency" in text


def test_the_forecast_comes_before_any_meshing():
    def stop(message):
        raise KeyboardInterrupt(message)

    with pytest.raises(KeyboardInterrupt, match="will take"):
        to_tolerance(job_of(PLANE, 100, stop))


@pytest.mark.parametrize("terminal", [False, True])
def test_a_notice_is_shown_at_once(terminal, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    with working(as_json=False) as progress:
        progress("meshing")
        progress(Notice("this [job] will take hours"))
        assert "this [job] will take hours" in capsys.readouterr().err


def test_a_short_surface_wave_makes_a_job_long():
    def warning(admittance):
        lined = Problem([Obstacle(Sphere(), admittance=admittance)], space="3d")
        return forecast(job_for(lined, (2, 2.1, -0.05, 0), None, None, {}))

    assert warning(0.5) is None
    assert "will take" in warning(0.01 - 40j)
