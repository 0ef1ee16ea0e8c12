"""Names for the array types that the kernels exchange."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.uint64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.integer]  # shape (length, 2): positions in x and in y
StopFlag: TypeAlias = NDArray[np.uint8]  # one element, read with `kernels.should_stop`
