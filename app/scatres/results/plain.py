"""Arrays as the plain lists of JSON."""

from typing import Any

import numpy as np


def listed(values: Any) -> Any:
    """In the array's shape, with [re, im] for a complex number, and None for NaN and infinity."""
    if np.ndim(values):
        return [listed(value) for value in values]
    if not np.isfinite(values):
        return None
    return [float(values.real), float(values.imag)] if np.iscomplexobj(values) else float(values)
