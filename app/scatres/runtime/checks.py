"""The checks behind `scatres doctor`."""

import platform
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, metadata

from scatres.errors import SetupError
from scatres.runtime.form_cache import cache_folder, require_writable, unfinished
from scatres.runtime.launcher import launched_size
from scatres.runtime.probes import require_mpi, working_mpiexec
from scatres.runtime.toolchain import working_compiler

PACKAGES = ("numpy", "scipy", "shapely", "matplotlib", "threadpoolctl")


@dataclass(frozen=True)
class Finding:
    """`status` is ok, warning, failed or skipped. `detail` is what was found, or the cause and the remedy."""

    name: str
    status: str
    detail: str


def _python() -> str:
    return f"{platform.python_version()} at {sys.executable}"


def _packages() -> str:
    found = []
    for name in PACKAGES:
        try:
            found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            raise SetupError(f"{name} is not installed. Run `pip install {name}`") from None
    return ", ".join(found)


def _mpi() -> str:
    if launched_size() == 1:
        require_mpi()
    vendor, version = import_module("mpi4py.MPI").get_vendor()
    return f"{vendor} {'.'.join(map(str, version))}, mpi4py {import_module('mpi4py').__version__}"


def _dolfinx() -> str:
    import_module("scatres.runtime.stack")
    return import_module("dolfinx").__version__


def _petsc() -> str:
    from petsc4py import PETSc
    from slepc4py import SLEPc

    if not PETSc.Sys.hasExternalPackage("mumps"):
        raise SetupError(
            "this PETSc has no MUMPS. Use a build that has it, or configure with --download-mumps"
        )
    petsc, slepc = (".".join(map(str, library.Sys.getVersion())) for library in (PETSc, SLEPc))
    return f"{petsc}, {PETSc.ScalarType.__name__} scalars, MUMPS, SLEPc {slepc}"  # type: ignore[attr-defined]


def _gmsh() -> str:
    return import_module("scatres.runtime.stack").load_gmsh().__version__


def _cache() -> str:
    folder = cache_folder()
    require_writable(folder)
    if count := len(unfinished(folder)):
        return f"{folder}; unfinished forms: {count}, which scatres compiles again if it needs them"
    return str(folder)


def _mpiexec() -> str:
    return working_mpiexec() if launched_size() == 1 else f"started {launched_size()} processes"


# Each check with the one that must have passed before it, and the status that its failure gets.
CHECKS: tuple[tuple[str, Callable[[], str], str | None, str], ...] = (
    ("Python", _python, None, "failed"),
    ("packages", _packages, None, "failed"),
    ("MPI", _mpi, None, "failed"),
    ("DOLFINx", _dolfinx, "MPI", "failed"),
    ("PETSc", _petsc, "DOLFINx", "failed"),
    ("gmsh", _gmsh, "DOLFINx", "failed"),
    ("compiler", working_compiler, None, "failed"),
    ("cache", _cache, "DOLFINx", "failed"),
    ("mpiexec", _mpiexec, "MPI", "warning"),
)


def run_checks() -> list[Finding]:
    checks: dict[str, Finding] = {}
    for name, find, needs, severity in CHECKS:
        if needs and checks[needs].status != "ok":
            checks[name] = Finding(name, "skipped", f"needs {needs}")
            continue
        try:
            checks[name] = Finding(name, "ok", find())
        except SetupError as error:
            checks[name] = Finding(name, severity, str(error))
    return list(checks.values())
