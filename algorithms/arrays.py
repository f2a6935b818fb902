"""Names for the kinds of NumPy array that the engine passes around."""

import numpy as np

Ints = np.ndarray
Floats = np.ndarray
Bools = np.ndarray
Points = np.ndarray  # shape (n, 2)
