"""The type of the tables in which markets and airlines hold times, columns and cents."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
