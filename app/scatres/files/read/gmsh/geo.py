"""Have gmsh run a .geo file in a process of its own, within a time limit."""

import contextlib
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scatres.errors import InputError
from scatres.files.read.gmsh.plain_copies import Mirror, located, misreading, with_includes
from scatres.files.read.gmsh.script import Reply, ScriptJob
from scatres.files.read.gmsh.traced import trace
from scatres.files.read.text import read_text
from scatres.problem.drawings.drawing import Drawing

# Seconds after which a script is taken to be in an endless loop, and the variable that sets another limit.
PATIENCE, PATIENCE_VARIABLE = 30.0, "SCATRES_GEO_SECONDS"
# The child is no rank of our MPI job, and our PETSc's options are not for the one inside gmsh.
NOT_INHERITED = ("PMI", "OMPI_COMM", "PETSC_OPTIONS")


def _patience() -> float:
    text = os.environ.get(PATIENCE_VARIABLE, str(PATIENCE))
    if not re.fullmatch(r"\d{1,6}(\.\d*)?", text):
        raise InputError(f"{PATIENCE_VARIABLE} must be a number of seconds, not {text!r}")
    return float(text)


def _environment() -> dict[str, str]:
    # The child must find this copy of the package, however it was found here.
    paths = [
        *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)),
        str(Path(__file__).parents[4]),
    ]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)}
    return inherited | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths)), "OMP_NUM_THREADS": "1"}


def _run(job: ScriptJob, scratch: Path, working_folder: Path | None) -> Reply:
    limit, given, result = _patience(), scratch / "job", scratch / "outcome"
    given.write_bytes(pickle.dumps(job))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "scatres.files.read.gmsh.script", given, result],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=working_folder,
        env=_environment(),
        start_new_session=True,  # one group, with every command that the script starts
    ) as child:
        try:
            child.wait(limit)
        except subprocess.TimeoutExpired:
            raise InputError(
                f"gmsh has not finished the script after {limit:g} s; look for an endless loop or a Mesh "
                f"command, or allow more with {PATIENCE_VARIABLE}"
            ) from None
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
    if result.exists():
        return Reply(*pickle.loads(result.read_bytes()))
    from scatres.runtime.stack import load_gmsh

    load_gmsh()  # the fault may be the machine's
    raise InputError(
        "gmsh stopped before the end of the script; remove any Exit, or open it in gmsh to see why"
    )


def _attempt(job: ScriptJob, texts: dict[Path, str]) -> Reply:
    """Run the script where it lies, unless gmsh would misread it or one of the others in `texts`."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        if not any(map(misreading, texts)):
            return _run(job, scratch, None)
        mirror = Mirror(scratch / "mirror", texts)
        with mirror.built():
            script = mirror.image(Path(job.script))
            value, error, misread = _run(job._replace(script=str(script)), scratch, mirror.image(Path.cwd()))
            misread = tuple(mirror.original(str(located(Path(name)))) for name in misread)
    return Reply(value, error and type(error)(mirror.original(str(error))), misread)


def run_geo[T](path: Path, extract: Callable[..., T], *arguments: Any) -> T:
    """Run the script at `path`, and return what `extract(gmsh, notes, *arguments)` makes of its model.

    `extract` is a module-level function. It runs in gmsh's process, within the same time limit, and may
    raise an InputError. It gets the gmsh module, with the script's model synchronised, and a list of
    sentences on gmsh's warnings. Its `arguments` and its result must pickle. For example:

        def volumes(gmsh, notes):
            return len(gmsh.model.getEntities(3))

        run_geo(Path("sphere.geo"), volumes)
    """
    read_text(path)  # refuses what is missing, or is no text
    known = {located(path)}
    job = ScriptJob(str(located(path)), extract, arguments)
    # A script whose name is computed shows only as gmsh reads it. If it is misread, all is run again.
    while (outcome := _attempt(job, with_includes(known))).misread:
        found = {located(Path(name)) for name in outcome.misread}
        if found <= known:
            raise InputError(f"{min(found)} {misreading(min(found))}")
        known |= found
    if outcome.error:
        raise outcome.error
    return outcome.value


def read_geo(path: Path) -> Drawing:
    """The drawing of a script in the plane."""
    return run_geo(path, trace)
