"""The names of arrays, by what they hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
# NumPy's stubs lose a complex dtype in linear algebra, so it is not pinned here.
Complex = NDArray[Any]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Points of the plane, as x + iy.
Points = NDArray[np.complex128]
