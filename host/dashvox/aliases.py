"""Types for annotations. The shapes and units of arrays stand in the docstrings."""

import os
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
PathLike = str | os.PathLike[str]
