"""The errors and the warning that scatres raises."""


class ScatresError(Exception):
    """Base of every error raised on purpose. The message names the cause and the remedy."""


class InputError(ScatresError, ValueError):
    """The problem, a file or a setting cannot be used as given."""


class SetupError(ScatresError, RuntimeError):
    """The machine lacks something that scatres needs."""


class SolverError(ScatresError, RuntimeError):
    """A valid job failed on the way, for instance for lack of memory."""


class AccuracyWarning(UserWarning):
    """A result is incomplete, or its error estimate leaves something out."""
