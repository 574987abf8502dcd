"""The solvers that work on the full B(k), tile by tile: the spectral indicator method, CISS and NLEIGS."""

import scatres.runtime.stack  # noqa: F401
