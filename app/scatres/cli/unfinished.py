"""Keep what a long job has reached, so that an interrupt, a failure or a kill does not cost it."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

from scatres.cli import output
from scatres.cli.failure import Terminated
from scatres.runtime.launcher import launched_size


def _terminate(*_: object) -> None:
    raise Terminated


class Unfinished:
    """The `latest` result of a `command`. With a folder `out`, it also stands there as JSON until the end."""

    def __init__(self, command: str, out: str | None) -> None:
        self.name, self.out = f"{command}-unfinished.json", out
        self.latest: Any = None
        self._restore = contextlib.ExitStack()

    def keep(self, result: Any) -> None:
        from scatres.files.write.folder import write_files
        from scatres.files.write.strict_json import strict_json

        # Python's handlers wait for compiled code, so SIGTERM stays prompt until there is something to save.
        if (
            self.latest is None
            and launched_size() == 1
            and threading.current_thread() is threading.main_thread()
        ):
            self._restore.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _terminate))
        self.latest = result
        if self.out is not None:
            write_files(self.out, {self.name: strict_json(result.as_dict())})

    def discard(self) -> None:
        """Once the result is saved whole."""
        from scatres.files.write.folder import folder_path

        if self.out is not None and output.is_root():
            with contextlib.suppress(OSError):
                (folder_path(self.out) / self.name).unlink()

    def shown(self, show: Callable[[Any], object]) -> None:
        """Print the latest result, and leave it at its JSON file."""
        show(self.latest)
        output.tell(f"not met: {self.latest.shortfalls[-1]}")
        if self.out is not None:
            output.tell(f"saved in {self.out}, as {self.name}")

    @contextlib.contextmanager
    def salvaged(self, show: Callable[[Any], object], deliver: Callable[[Any], object]) -> Iterator[None]:
        """If the body fails, `deliver` the latest result. Under MPI, others may wait: only `show` it."""
        try:
            with self._restore:
                yield
        except (Exception, KeyboardInterrupt):
            if self.latest is not None and launched_size() == 1:
                deliver(self.latest)
            elif self.latest is not None:
                self.shown(show)
            raise
