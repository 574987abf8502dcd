"""What the commands do before and around their work: read the input, show progress, guard the output."""

import contextlib
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module

from scatres.cli import output
from scatres.cli.failure import side_channel
from scatres.errors import AccuracyWarning
from scatres.runtime.launcher import running_world
from scatres.runtime.notice import Notice

Progress = Callable[[str], None]

# Seconds. A job that ends sooner leaves no progress lines in a log.
QUIET = 2.0


@contextlib.contextmanager
def _live_status() -> Iterator[Progress]:
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Display(*columns, console=console, transient=True, redirect_stdout=False) as display:
        task = display.add_task("starting", total=None)

        def show(message: str) -> None:
            if isinstance(message, Notice):
                console.print(output.printable(message), markup=False, highlight=False, emoji=False)
            else:
                display.update(task, description=output.printable(message))

        yield show


@contextlib.contextmanager
def _plain_lines() -> Iterator[Progress]:
    start = time.monotonic()
    held: list[str] = []

    def show(message: str) -> None:
        elapsed = time.monotonic() - start
        if elapsed < QUIET and not isinstance(message, Notice):
            held.append(message)
        else:
            output.tell(f"[{elapsed:5.1f} s] {message}")

    # The stage that is running when the quiet ends may be the long one.
    timer = threading.Timer(QUIET, lambda: show(held[-1]) if held else None)
    timer.start()
    try:
        yield show
    finally:
        timer.cancel()
        timer.join()


def load_stack() -> None:
    """Start MPI, PETSc and DOLFINx. From here on, a failure on one rank ends the whole job."""
    import_module("scatres.runtime.stack")
    if running_world().size > 1:
        side_channel()


@contextlib.contextmanager
def working(as_json: bool) -> Iterator[Progress]:
    """Run the body with progress on standard error. Print the result after it, not inside."""
    live = sys.stderr.isatty() and output.is_root()
    with (
        output.stdout_to_stderr() if as_json else contextlib.nullcontext(),
        warnings.catch_warnings(action="ignore", category=AccuracyWarning),
        _live_status() if live else _plain_lines() as progress,
    ):
        warnings.showwarning = lambda message, *_, **__: output.tell(f"warning: {message}")
        yield progress
