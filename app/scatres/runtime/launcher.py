"""A process's place in a parallel job, found without starting MPI."""

import os
import sys
from typing import Any

# The variables with a process's rank and the job's size: MPICH and its kin, Open MPI, MVAPICH.
VARIABLES = (
    ("PMI_RANK", "PMI_SIZE"),
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
)


def _told(which: int) -> int | None:
    for names in VARIABLES:
        if (value := os.environ.get(names[which], "")).isdigit():
            return int(value)
    return None


def launched_rank() -> int:
    rank = _told(0)
    # Slurm's srun with PMIx gives the rank and not the size.
    return int(os.environ.get("PMIX_RANK") or 0) if rank is None else rank


def launched_size() -> int:
    return _told(1) or 1


def running_world() -> Any:
    """MPI's world communicator, or None unless MPI is running."""
    mpi = sys.modules.get("mpi4py.MPI")
    running = mpi is not None and mpi.Is_initialized() and not mpi.Is_finalized()
    return mpi.COMM_WORLD if mpi and running else None
