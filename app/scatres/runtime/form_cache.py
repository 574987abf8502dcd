"""FFCx's cache of compiled forms, kept usable when a compilation is cut short.

FFCx claims a form by making its .c file, and marks it done with a .c.cached file. Whoever finds the first
without the second waits, even if the claimant is dead. We compile under a lock that the system drops with
its process, so whoever holds that lock knows that such a claim is stale.
"""

import contextlib
import fcntl
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from scatres.errors import SetupError

# Seconds to wait for a living process that compiles the same form: high degrees take minutes on a busy node.
PATIENCE = 600.0
POLL = 0.05
# Seconds that FFCx waits on a claim: the least that it allows under our lock, and long where there is none.
LOCKED_WAIT, UNLOCKED_WAIT = 1, 120
MODULE = re.compile(r"libffcx_forms_[0-9a-f]+")


def cache_folder() -> Path:
    from dolfinx import jit

    return jit.get_options()["cache_dir"]


def require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise SetupError(
            f"compiled forms cannot be kept in {folder} ({error.strerror}). "
            "Set XDG_CACHE_HOME to a folder that you can write to"
        ) from None


def unfinished(folder: Path) -> list[Path]:
    """The claims of forms that are being compiled, or whose compilation was cut short."""
    return [claim for claim in folder.glob("libffcx_*.c") if not claim.with_suffix(".c.cached").exists()]


def _acquire(descriptor: int, path: Path) -> bool:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            time.sleep(POLL)
        except OSError:  # some clusters' file systems have no locks
            return False
    raise SetupError(
        f"another process has been compiling a form for {PATIENCE:g} s, and holds {path}. "
        "Resume or end it, or set XDG_CACHE_HOME to another folder"
    )


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """Hold the lock at `path`, and tell whether that was possible."""
    descriptor = None
    with contextlib.suppress(OSError):  # a cache that is read-only may still have the form
        path.parent.mkdir(parents=True, exist_ok=True)
        # Another user's lock file can be locked through reading.
        foreign = path.exists() and not os.access(path, os.W_OK)
        descriptor = os.open(path, os.O_RDONLY if foreign else os.O_RDWR | os.O_CREAT, 0o666)
    try:
        yield descriptor is not None and _acquire(descriptor, path)
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _discard_remains(folder: Path, error: Exception) -> bool:
    """Remove the files of the form that FFCx has tripped over, and tell whether there were any."""
    modules = set(MODULE.findall(str(error)))
    if isinstance(error, ModuleNotFoundError):
        # A form is marked done and its library is gone; it is not named.
        done = {mark.name.split(".")[0] for mark in folder.glob("libffcx_forms_*.c.cached")}
        modules = done - {library.name.split(".")[0] for library in folder.glob("*.so")}
    # In reverse order of names, the claim goes last.
    remains = sorted((path for module in modules for path in folder.glob(f"{module}.*")), reverse=True)
    for path in remains:
        path.unlink(missing_ok=True)
    return bool(remains)


def build_once(folder: Path, key: str, build: Callable[[int], object]) -> None:
    """Call `build(seconds)`, in which FFCx finds or compiles a form, and waits that long on a claim to it.

    Forms that FFCx takes for the same must have the same `key`.
    """
    with _locked(folder / f"scatres_{key}.lock") as locked:
        wait = LOCKED_WAIT if locked else UNLOCKED_WAIT
        try:
            build(wait)
        except (TimeoutError, FileExistsError, ImportError) as error:
            if not _discard_remains(folder, error):
                raise
            build(wait)
