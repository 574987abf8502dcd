"""How much memory a job may use."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from mpi4py import MPI

# For each version of control groups, by its file system: its controller of memory, and the file of the limit.
_VERSIONS = {"cgroup2": ("", "memory.max"), "cgroup": ("memory", "memory.limit_in_bytes")}


def _limit_files(process: Path) -> Iterator[Path]:
    """Those of the process's control group and of all above it: Slurm limits a job, and not its tasks."""
    groups = [line.split(":", 2) for line in (process / "cgroup").read_text().splitlines()]
    paths = {name: Path(path) for _, names, path in groups for name in names.split(",")}
    for line in (process / "mountinfo").read_text(errors="replace").splitlines():
        mount, _, system = line.partition(" - ")
        controller, name = _VERSIONS.get(system.partition(" ")[0], (None, ""))
        if controller in paths:
            # A container may see only a branch of the groups, which begins at `top`.
            top, folder = mount.split()[3:5]
            own = paths[controller].relative_to(top) if paths[controller].is_relative_to(top) else Path()
            yield from (Path(folder, group, name) for group in (own, *own.parents))


def _on_this_machine(process: Path = Path("/proc/self")) -> int:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    with contextlib.suppress(OSError, ValueError):  # a system without control groups
        for file in _limit_files(process):
            with contextlib.suppress(OSError, ValueError):  # no limit: the file is missing, or says "max"
                limits.append(int(file.read_text()))
    return min(limits)


def memory_of(comm: MPI.Comm) -> int:
    """The bytes of all machines that the ranks of `comm` run on."""
    return sum(dict(comm.allgather((MPI.Get_processor_name(), _on_this_machine()))).values())
