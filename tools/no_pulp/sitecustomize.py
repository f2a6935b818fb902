"""With this folder on PYTHONPATH, Python behaves as if PuLP were not installed."""

import sys

sys.modules["pulp"] = None
