"""An exact solver for sequencing problems: tours, routes, schedules and orderings.

Items are numbered from 1 in results and in arguments that refer to them, as on the command line.
Bad input raises ValueError with the cause.
"""

from ._arrays import (
    solve_cluster,
    solve_flowshop,
    solve_jobshop,
    solve_lop,
    solve_parallel,
    solve_qap,
    solve_single,
    solve_sop,
    solve_tsp,
    solve_tsptw,
    solve_vrp,
)
from ._core import version as _version
from ._instances import Instance, price_routes, read, solve
from ._options import Progress
from ._results import PricedRoute, Pricing, Result

__version__: str = _version

__all__ = [
    "Instance",
    "PricedRoute",
    "Pricing",
    "Progress",
    "Result",
    "price_routes",
    "read",
    "solve",
    "solve_cluster",
    "solve_flowshop",
    "solve_jobshop",
    "solve_lop",
    "solve_parallel",
    "solve_qap",
    "solve_single",
    "solve_sop",
    "solve_tsp",
    "solve_tsptw",
    "solve_vrp",
]
