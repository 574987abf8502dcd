"""An output folder: checked before the work, and written all at once.

New files are first written to a hidden stage in the folder. A rename replaces only one file at a time, so
each name becomes for a moment a link through the stage's `current`, which one rename turns from the old
files to the new ones. Then the files take the links' places. Wherever a process is killed, the names show
all old files or all new ones, and the next write clears up. Pictures are drawn only after that, so that
nothing that goes wrong in them can cost the result.
"""

import contextlib
import fcntl
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from scatres.errors import InputError, ScatresError
from scatres.runtime.launcher import running_world

STAGE = ".scatres-stage-"
# Files by name: their contents or, for a picture, the function that draws it.
Files = dict[str, str | bytes | Callable[[], bytes]]


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an InputError."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None


def _once(comm: Any, work: Any) -> Any:
    comm = comm or running_world()
    if comm is None:
        return work()
    from scatres.runtime.parallel import on_root

    return on_root(comm, work)


def folder_path(folder: str | os.PathLike[str]) -> Path:
    if not isinstance(folder, str | os.PathLike) or not str(folder) or "\0" in str(folder):
        raise InputError(f"expected the path of a folder, such as results, not {folder!r}")
    return Path(os.path.expanduser(folder))  # noqa: PTH111 (never raises)


def check_folder(folder: str | os.PathLike[str], names: Iterable[str] = (), comm: Any = None) -> Path:
    """The folder's path, if files of these `names` can be written there. It leaves nothing behind.

    Call it before the work, on every rank of `comm`: by default MPI's world, if MPI has started.
    """
    path = folder_path(folder)

    def check() -> None:
        with writing(path):
            nearest = next(place for place in (path, *path.absolute().parents) if os.path.lexists(place))
            if not nearest.is_dir():
                raise InputError(f"{nearest}: is not a folder; choose another name")
            with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
                probe.write(b"0")
            for name in names:
                if (path / name).is_dir():
                    raise InputError(f"{path / name}: is a folder, where a file is to be written; move it")

    _once(comm, check)
    return path


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def _locked(path: Path, wait: bool = True) -> Iterator[bool]:
    """Whether this process holds the lock on a folder. Some network file systems have no locks."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        held = False
        with contextlib.suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            held = True
        yield held
    finally:
        os.close(descriptor)


def _link_of(stage: Path, name: str) -> Path:
    return Path(stage.name, "current", name)


def _settle(stage: Path) -> None:
    """Put the files themselves in place of any links into the stage, and remove it."""
    for file in list(stage.glob("new/*")):
        place = stage.parent / file.name
        if place.is_symlink() and place.readlink() == _link_of(stage, file.name):
            if place.exists():
                place.resolve().replace(place)
            else:
                place.unlink()
    shutil.rmtree(stage, ignore_errors=True)


def _switch(stage: Path) -> None:
    folder, files = stage.parent, sorted(stage.glob("new/*"))
    for file in files:
        _sync(file)
    try:
        (stage / "current").symlink_to("old")
    except OSError:  # a file system without links, such as FAT: each file is still replaced whole
        for file in files:
            file.replace(folder / file.name)
        return

    def point(link: Path, target: Path) -> None:
        (stage / "link").symlink_to(target)
        (stage / "link").replace(link)

    (stage / "old").mkdir()
    for name in (file.name for file in files):
        if (folder / name).exists():
            try:
                (stage / "old" / name).hardlink_to((folder / name).resolve())
            except OSError:
                shutil.copy2(folder / name, stage / "old" / name)
        point(folder / name, _link_of(stage, name))
    point(stage / "current", Path("new"))


@contextlib.contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """An empty folder, whose files go into `folder` together if the body succeeds. For one process."""
    with contextlib.ExitStack() as stack:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with _locked(folder):
                stage = Path(tempfile.mkdtemp(prefix=STAGE, dir=folder))
                stack.enter_context(_locked(stage))
            stack.callback(_settle, stage)
            stage.chmod(folder.stat().st_mode)
            (stage / "new").mkdir()
        yield stage / "new"
        with writing(folder), _locked(folder):
            for other in folder.glob(f"{STAGE}*"):
                with contextlib.suppress(OSError), _locked(other, wait=False) as abandoned:
                    if abandoned and other != stage:
                        _settle(other)
            _switch(stage)
            _settle(stage)


def write_contents(stage: Path, files: Mapping[str, Any]) -> None:
    """Write those of the `files` that are no pictures."""
    for name, content in files.items():
        if not callable(content):
            (stage / name).write_bytes(content.encode() if isinstance(content, str) else content)


def add_pictures(folder: Path, files: Mapping[str, Any], comm: Any = None) -> None:
    """Draw the pictures among the `files`, once the others are in the folder. Every rank must call it."""
    pictures, drawn = {name: draw for name, draw in files.items() if callable(draw)}, {}
    comm = comm or running_world()

    def clear() -> None:
        with writing(folder):
            for name in pictures:  # earlier ones would pass for those of this result
                (folder / name).unlink(missing_ok=True)

    _once(comm, clear)
    for name, draw in pictures.items():
        try:
            drawn[name] = draw()
        except Exception as error:
            message = f"{name} could not be drawn ({error!r}); the result itself is saved in {folder}"
            if comm is not None and comm.size > 1:  # the other ranks may be waiting inside the picture
                raise ScatresError(message) from error
            warnings.warn(message, stacklevel=2)
    if drawn:
        write_files(folder, drawn, comm)


def write_files(folder: str | os.PathLike[str], files: Mapping[str, Any], comm: Any = None) -> None:
    """Write rank 0's `Files`, all or none, and then their pictures. Every rank must make the call."""
    path = check_folder(folder, files, comm)

    def write() -> None:
        with staged(path) as stage, writing(path):
            write_contents(stage, files)

    _once(comm, write)
    add_pictures(path, files, comm)
