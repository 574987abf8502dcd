"""Load the compiled libraries in the right order. Every layer that needs them imports this first.

A gap in the machine's set-up is raised as a SetupError that names the remedy.
"""

import contextlib
import io
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from scatres.errors import SetupError
from scatres.runtime.launcher import launched_size
from scatres.runtime.probes import mpiexec_remedy
from scatres.runtime.startup import load_wheel
from scatres.runtime.toolchain import working_compiler

OLDEST_DOLFINX = (0, 11)
GET_DOLFINX = (
    "Run `pip install dolfinx-solver-complex` (Linux x86-64), or use a complex build from conda-forge: "
    '`conda install -c conda-forge fenics-dolfinx slepc4py "petsc=*=complex*"`'
)
GMSH_PACKAGES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libxfixes3 libfontconfig1 libgomp1"
)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except SetupError:
        raise
    except (ImportError, OSError, RuntimeError) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise SetupError(f"DOLFINx is missing or cannot be loaded ({cause}). {GET_DOLFINX}") from error


def _require_own_launcher(mpi: ModuleType) -> None:
    """Another MPI's mpiexec starts copies that are strangers to each other: each would do the whole job."""
    if launched_size() > 1 and mpi.COMM_WORLD.size == 1:
        raise SetupError(
            f"mpiexec started {launched_size()} processes, but each is alone: it belongs to another MPI "
            f"than {mpi.get_vendor()[0]}, which scatres uses. {mpiexec_remedy()}"
        )


@_explained()
def _load_stack() -> None:
    load_wheel()
    _require_own_launcher(import_module("mpi4py.MPI"))
    if not import_module("petsc4py.PETSc").ScalarType.__name__.startswith("complex"):
        raise SetupError(
            "this PETSc has real scalars, and resonances need complex ones. In the DOLFINx Docker image run "
            "`source dolfinx-complex-mode`; on a cluster load a complex build; with wheels remove "
            f"dolfinx-solver-real. {GET_DOLFINX}"
        )
    version = import_module("dolfinx").__version__
    if tuple(map(int, version.split(".")[:2])) < OLDEST_DOLFINX:
        oldest = ".".join(map(str, OLDEST_DOLFINX))
        raise SetupError(f"DOLFINx {version} is too old: scatres needs {oldest} or later. {GET_DOLFINX}")
    import_module("slepc4py.SLEPc")


def load_gmsh() -> ModuleType:
    """The gmsh module, with its library loaded."""
    try:
        # Without its library, the module prints a warning and imports all the same.
        with contextlib.redirect_stdout(io.StringIO()):
            gmsh = import_module("gmsh")
        gmsh.isInitialized()
    except (ImportError, AttributeError) as error:
        raise SetupError(
            "gmsh is not installed. Run `pip install gmsh`, or `conda install -c conda-forge python-gmsh`"
        ) from error
    except OSError as error:
        raise SetupError(
            f"gmsh lacks a system library ({error}). "
            f"On Debian or Ubuntu run `sudo apt-get install {GMSH_PACKAGES}`"
        ) from error
    return gmsh


def require_compiler() -> None:
    """Raise a SetupError if forms cannot be compiled here. Call it when one has failed to."""
    working_compiler()


_load_stack()
