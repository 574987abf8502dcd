"""From an error to one message and an exit status, on one process or many."""

import functools
import os
import signal
import sys
import time
import traceback
from typing import Any

import typer

from scatres.cli import output
from scatres.errors import InputError, ScatresError, SetupError
from scatres.runtime.launcher import running_world

DONE, UNEXPECTED, BAD_INPUT, NOT_MET, INTERRUPTED, PIPE_CLOSED, TERMINATED = 0, 1, 2, 3, 130, 141, 143
# Seconds for the other ranks to fail too. Those that raise an error together arrive within milliseconds.
GRACE = 2.0
# Seconds for mpiexec to pass a message on before the job is ended.
DELIVERY = 0.3
POLL = 0.01


class Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds a job as Ctrl-C does."""


@functools.cache
def side_channel() -> Any:
    """A communicator for failures alone. All ranks must ask for it once, before any can fail."""
    return running_world().Dup()


def _explain(error: BaseException) -> tuple[int, str]:
    if isinstance(error, Terminated) or isinstance(error.__cause__, Terminated):
        return TERMINATED, "terminated"
    if isinstance(error, KeyboardInterrupt) or isinstance(error.__cause__, KeyboardInterrupt):
        return INTERRUPTED, "interrupted"
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" See `{context.command_path} --help`." if context else ""
        message = error.format_message()
        return BAD_INPUT, f"error: {message}{'' if message.endswith(('.', '?', ')')) else '.'}{hint}"
    if isinstance(error, ScatresError):
        return BAD_INPUT if isinstance(error, InputError | SetupError) else NOT_MET, f"error: {error}"
    if isinstance(error, MemoryError):
        return NOT_MET, "error: out of memory; ask for a smaller region or a larger --tol"
    if os.environ.get("SCATRES_TRACEBACK"):
        return UNEXPECTED, "".join(traceback.format_exception(error)).rstrip()
    return UNEXPECTED, (
        f"error: unexpected {type(error).__name__}: {error}\n"
        "Run `scatres doctor`; to report this, run again with SCATRES_TRACEBACK=1"
    )


def _all_failed(channel: Any) -> bool:
    arrival, deadline = channel.Ibarrier(), time.monotonic() + GRACE
    while not arrival.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(POLL)
    return True


def _speaks(channel: Any) -> bool:
    """Whether this rank is the first to give up waiting, or the lowest of several that did so together."""

    def heard(ranks: range) -> bool:
        # MPI may need one probe to take a message in, and another to see it.
        return any(channel.iprobe(rank) or channel.iprobe(rank) for rank in ranks)

    if heard(range(channel.size)):
        return False
    for rank in range(channel.size):
        if rank != channel.rank:
            channel.Isend(b"", rank).Free()
    time.sleep(DELIVERY)
    return not heard(range(channel.rank))


def _abort(channel: Any, status: int, message: str) -> None:
    """End a job whose other ranks may wait for this one for ever."""
    if _speaks(channel):
        print(output.printable(message), file=sys.stderr, flush=True)
    else:
        time.sleep(GRACE)
    time.sleep(DELIVERY)
    output.discard(output.STDERR)  # MPI would add a message of its own
    running_world().Abort(status)


def report_failure(error: BaseException) -> int:
    """Print the error once and return the exit status. If other ranks have not failed, end the job."""
    if isinstance(error, BrokenPipeError):
        return PIPE_CLOSED
    status, message = _explain(error)
    if side_channel.cache_info().currsize:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if not _all_failed(side_channel()):
            _abort(side_channel(), status, message)
    output.tell(message)
    return status
