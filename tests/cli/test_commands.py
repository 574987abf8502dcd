"""The command line: arguments, output and exit status."""

import json
import os
import warnings

import pytest
from launch import python

import scatres
from scatres.cli import work
from scatres.cli.app import run
from scatres.problem.region import Region

TINY = ["disk", "--degree", "3", "--region", "0.2", "1", "-1", "-0.2"]
# The first zero of the derivative of the Hankel function of order 1.
FIRST = [0.5011835, -0.6435450]


@pytest.fixture
def fake_solve(monkeypatch):
    """Put a stand-in for the solver. It runs `action`, and its calls are kept."""

    def install(action=lambda progress: None, **fields):
        calls = []

        def solve(problem, progress, **options):
            calls.append((problem, options))
            action(progress)
            entry = scatres.Resonance(0.881381983 - 1.094272603j, 2, 3e-5, float("nan"), 1e-13, False, ())
            return scatres.Spectrum(problem, Region(0, 4, -4, 0), (entry,), 2, 99, {}, {"total": 1}, **fields)

        monkeypatch.setitem(vars(scatres), "solve", solve)
        return calls

    return install


def test_help_loads_no_numerical_library():
    done = python("-X", "importtime", "-m", "scatres", "solve", "--help")
    assert done.returncode == 0
    assert "--region" in done.stdout
    assert not [name for name in ("numpy", "mpi4py", " dolfinx") if name in done.stderr]


def test_bad_input_is_refused_before_dolfinx_is_loaded():
    done = python("-X", "importtime", "-m", "scatres", "solve", "disk", "--tol", "2")
    assert done.returncode == 2
    assert " dolfinx" not in done.stderr


def test_the_table_of_a_real_solve(capfd):
    assert run(["solve", *TINY]) == 0
    lines = capfd.readouterr().out.splitlines()
    caption, _, _, *rows, summary = (line for line in lines if not line.startswith("note:"))
    assert "0.2 <= Re k <= 1 and -1 <= Im k <= -0.2" in caption
    # A fixed mesh may split the double root into two rows.
    for row in rows:
        assert [float(cell) for cell in row.split()[:2]] == pytest.approx(FIRST, abs=1e-2)
    assert sum(int(row.split()[2]) for row in rows) == 2
    assert summary.startswith("2 found, 2 counted")


def test_flags_override_the_file(fake_solve, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text('tol = 1e-3\nmodes = 9\nregion = [0, 1, -1, 0]\n[[obstacle]]\nshape = "disk"')
    calls = fake_solve()
    flags = "--region 0 4 -4e0 -.5 --tol 1e-8 --boundary soft --max-dofs 500 --refine 0"
    assert run(["solve", str(case), *flags.split()]) == 0
    ((problem, options),) = calls
    assert problem.obstacles[0].boundary == "soft"
    assert callable(options.pop("so_far"))
    assert options == {"region": (0, 4, -4, -0.5), "tol": 1e-8, "modes": 9, "max_dofs": 500, "refine": 0}


def test_a_shortfall_is_printed_once_with_the_result(fake_solve, capfd, recwarn):
    fake_solve(
        lambda _: warnings.warn("too deep", scatres.AccuracyWarning, stacklevel=1),
        shortfalls=("too deep",),
        notes=("[bold]as typed[/x] :smile:",),
    )
    assert run(["solve", "square"]) == 3
    out, err = capfd.readouterr()
    assert "0.8814" in out
    assert "note: [bold]as typed[/x] :smile:" in out
    assert err.splitlines()[-1] == "not met: too deep"
    assert not [warning for warning in recwarn if warning.category is scatres.AccuracyWarning]


def test_json_is_strict_and_alone(fake_solve, capfd):
    fake_solve(lambda _: (print("from Python"), os.write(1, b"from C\n")))
    assert run(["solve", "square", "--json"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out, parse_constant=pytest.fail)["resonances"][0]["q_error"] is None
    assert "from Python" in err
    assert "from C" in err


@pytest.mark.parametrize(("quiet", "shown"), [(0, True), (3600, False)])
def test_only_long_work_logs_its_progress(fake_solve, capfd, monkeypatch, quiet, shown):
    monkeypatch.setattr(work, "QUIET", quiet)
    fake_solve(lambda progress: progress("meshing"))
    run(["solve", "square"])
    assert ("meshing" in capfd.readouterr().err) == shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve", "Missing argument"),
        ("slove disk", "No such command"),
        ("solve disk --tolerance 1", "No such option"),
        ("solve disk --tol small", "--tol"),
        ("solve disk --tol nan", "finite"),
        ("solve disk --region 0 4 -4", "4 arguments"),
        ("solve disk --region 0 4 -inf 0", "finite"),
        ("solve disk -tol 1e-8", "did you mean --tol"),
        ("solve disk -mesh_size 1", "did you mean --mesh-size"),
        ("solve disk -v", "two dashes"),
        ("solve disk --solver guess", "reduced"),
        ("solve disk --max-dofs 10", "unknowns"),
        ("solve [red]\x1b[2J.csv --json", r"[red]\x1b[2J.csv: cannot be read"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(capfd, monkeypatch, arguments, message):
    monkeypatch.setattr(work, "QUIET", 3600)
    assert run(arguments.split()) == 2
    out, err = capfd.readouterr()
    assert out == ""
    assert len(err.splitlines()) == 1
    assert message in err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (scatres.SetupError("no compiler"), 2, "error: no compiler"),
        (scatres.SolverError("no luck"), 3, "error: no luck"),
        (MemoryError(), 3, "out of memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (KeyError("bug"), 1, "unexpected KeyError"),
    ],
)
def test_errors_have_their_status_and_no_traceback(fake_solve, capfd, error, status, message):
    def fail(_):
        raise error

    fake_solve(fail)
    assert run(["solve", "square"]) == status
    err = capfd.readouterr().err
    assert message in err
    assert "Traceback" not in err


def test_petsc_options_reach_the_database_and_unused_ones_are_named(fake_solve, capfd):
    work.load_stack()
    from petsc4py import PETSc

    database, seen = PETSc.Options(), []
    fake_solve(lambda _: seen.extend([database.getReal("test_shift"), database.getBool("test_flag")]))
    try:
        assert run(["solve", "-test_shift", "-1.5", "-test_flag", "square", "-test_typo"]) == 0
    finally:
        for name in ("test_shift", "test_flag", "test_typo"):
            database.delValue(name)
    assert seen == [-1.5, True]
    (warning,) = [line for line in capfd.readouterr().err.splitlines() if line.startswith("warning")]
    assert "-test_typo" in warning


def test_json_on_two_ranks_while_petsc_prints():
    done = python("-m", "scatres", "solve", *TINY, "--json", "-log_view", ranks=2)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["resonances"][0]["k"] == pytest.approx(FIRST, abs=1e-2)
    assert "PETSc Performance Summary" in done.stderr


@pytest.mark.parametrize("arguments", [["solve"], ["solve", "gone.csv"]])
def test_two_ranks_refuse_bad_input_once(arguments):
    done = python("-m", "scatres", *arguments, ranks=2)
    assert (done.returncode, done.stdout, done.stderr.count("error:")) == (2, "", 1)


def test_a_failure_on_one_rank_ends_the_job():
    script = """
import scatres, scatres.cli

def solve(*args, **kwargs):
    from mpi4py import MPI
    if MPI.COMM_WORLD.rank == 1:
        raise KeyError("on one rank")
    MPI.COMM_WORLD.Barrier()

scatres.solve = solve
scatres.cli.main()
"""
    done = python("-c", script, "solve", "disk", ranks=2)
    assert done.returncode != 0
    assert done.stderr.count("on one rank") == 1
    assert "Traceback" not in done.stderr
