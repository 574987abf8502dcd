"""The names of arrays, by what they hold."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Points of the plane, as x + iy.
Points = NDArray[np.complex128]
