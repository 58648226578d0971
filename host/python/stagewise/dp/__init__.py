"""State a dynamic programme in Python, and solve it compiled, on the CPU or the GPU.

The names follow DIDPPy's. Objects are numbered from 0. See docs/guide/python-model.md.
"""

try:
    import llvmlite as _llvmlite  # noqa: F401
    import numpy as _numpy  # noqa: F401
except ImportError as _error:
    raise ImportError(
        f"stagewise.dp needs {_error.name}: install Stagewise with its extra `dp`"
    ) from None

from ._check import check_model
from ._expressions import Condition, IntExpr, SetExpr
from ._expressions import maximum as max
from ._expressions import minimum as min
from ._model import Model
from ._solve import Result, solve
from ._transitions import Transition

__all__ = [
    "Condition",
    "IntExpr",
    "Model",
    "Result",
    "SetExpr",
    "Transition",
    "check_model",
    "max",
    "min",
    "solve",
]
