"""Start MPI in a process of its own, where a failure that ends the process can still be explained."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from scatres.errors import SetupError

# Shared memory and TCP: all that one machine needs, and no network card that may refuse to open.
SAFE_TRANSPORTS = "self,sm,tcp"
# Seconds. MPI starts in under one, and a cluster's cold file system may take many times that.
PATIENCE = 60
REPORT_SIZE = "from mpi4py import MPI; print(f'<{MPI.COMM_WORLD.size}>')"


def _start_mpi(*launcher: str, **variables: str) -> tuple[str, str | None]:
    """What the processes printed, and the cause if they failed."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(("PMI", "OMPI_COMM"))}
    try:
        done = subprocess.run(
            [*launcher, sys.executable, "-c", REPORT_SIZE],
            env=inherited | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return "", str(error)
    if done.returncode == 0:
        return done.stdout, None
    lines = (done.stdout + done.stderr).strip().splitlines() or [f"exit status {done.returncode}"]
    cause = next((line[line.index("UCX") :] for line in lines if "UCX" in line), lines[-1])
    return done.stdout, " ".join(cause.split())[:200]


def transports_in_doubt() -> bool:
    """Whether UCX, which carries MPICH's messages, has a choice of transports that may not work."""
    chosen = os.environ.get("UCX_TLS")
    return chosen != SAFE_TRANSPORTS if chosen else any(Path("/sys/class/infiniband").glob("*"))


def require_mpi() -> None:
    _, cause = _start_mpi()
    if cause is None:
        return
    if _start_mpi(UCX_TLS=SAFE_TRANSPORTS)[1] is None:
        raise SetupError(
            f"MPI cannot start with the transports that UCX tries ({cause}). "
            f"Run `export UCX_TLS={SAFE_TRANSPORTS}`"
        )
    raise SetupError(
        f"MPI cannot start ({cause}). Run `pip install mpi4py mpich`, or load the MPI of your DOLFINx"
    )


def own_mpiexec() -> str | None:
    """The mpiexec that was installed with this Python's packages."""
    return shutil.which("mpiexec", path=Path(sys.prefix, "bin"))


def mpiexec_remedy() -> str:
    return f"Start parallel jobs with {own_mpiexec() or 'the mpiexec of the MPI that DOLFINx was built with'}"


def working_mpiexec() -> str:
    """The mpiexec that the user would get, once it has joined two processes into one job."""
    path = shutil.which("mpiexec") or own_mpiexec()
    if path is None:
        raise SetupError("mpiexec was not found. For parallel jobs, put that of DOLFINx's MPI on the PATH")
    output, cause = _start_mpi(path, "-n", "2")
    if cause is not None:
        raise SetupError(f"{path} cannot start two processes ({cause}). {mpiexec_remedy()}")
    if output.count("<2>") != 2:
        raise SetupError(f"{path} belongs to another MPI: its processes each run alone. {mpiexec_remedy()}")
    return path
