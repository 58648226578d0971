"""One function for each problem, on NumPy arrays or lists. Each builds the JSON form."""

from collections.abc import Iterable, Mapping
from typing import Any

from typing_extensions import Unpack

from ._instances import Edges, Forbidden, Maintenance, Pools, read, solve
from ._options import SearchOptions, TimedOptions, TimeOptions, plain
from ._results import Result

Vector = Iterable[Any]
Matrix = Iterable[Iterable[Any]]


# The arguments that are keywords of `read`. The others are fields of the JSON form.
_ROUTE_RULES = ("open", "start", "end", "round", "forbidden", "edges", "vehicles")
_SHOP_RULES = ("no_wait", "blocking", "maintenance", "machines")

# The problems that take no `TimeOptions`.
_UNTIMED_PROBLEMS = ("tsp", "sop", "qap", "lop", "cluster")


def _solve(problem: str, arguments: Mapping[str, Any], **more_fields: Any) -> Result:
    """`arguments` are the caller's `locals()`, taken before it has any variable of its own."""
    fields = dict(arguments)
    search = fields.pop("options")
    names = ("objective", *_ROUTE_RULES, *_SHOP_RULES)
    rules = {name: fields.pop(name) for name in names if name in fields}
    if problem not in _UNTIMED_PROBLEMS:
        rules |= {name: search.pop(name) for name in TimeOptions.__annotations__ if name in search}
    if fields.get("names") is not None:
        fields["names"] = [str(name) for name in fields["names"]]
    return solve(read({"problem": problem, **fields, **more_fields}, **rules), **search)


def solve_tsp(
    distances: Matrix | None = None,
    *,
    points: Matrix | None = None,
    names: Vector | None = None,
    open: bool = False,
    start: int | str | None = None,
    end: int | str | None = None,
    round: str | None = None,
    forbidden: Forbidden | None = None,
    edges: Edges | None = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """The shortest tour, from a square matrix (symmetric or not) or from Euclidean `points`.

    `open`, `start` and `end` ask for a path. Here and for every route, a distance of `inf` or
    `None` is a forbidden arc, and so are the numbers in `forbidden`.
    """
    if (distances is None) == (points is None):
        raise ValueError("give either `distances` or `points`")
    return _solve("tsp", locals())


def solve_tsptw(
    distances: Matrix,
    windows: Matrix,
    *,
    precedences: Matrix | None = None,
    objective: str = "cost",
    names: Vector | None = None,
    round: str | None = None,
    forbidden: Forbidden | None = None,
    edges: Edges | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """A tour from node 1 that meets each node's (earliest, latest) window."""
    return _solve("tsptw", locals())


def solve_sop(
    distances: Matrix,
    precedences: Matrix,
    *,
    names: Vector | None = None,
    round: str | None = None,
    forbidden: Forbidden | None = None,
    edges: Edges | None = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """The shortest path from the first node to the last that respects (before, after) pairs."""
    return _solve("sop", locals())


def solve_vrp(
    distances: Matrix,
    demands: Vector,
    capacity: float | Vector,
    *,
    vehicles: int | None = None,
    windows: Matrix | None = None,
    service: Vector | None = None,
    objective: str = "cost",
    round: str | None = None,
    forbidden: Forbidden | None = None,
    edges: Edges | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """Routes for like vehicles. Every array has the depot first, then customers 1, 2, and so on.

    For anything more, pass the JSON form to `read`.
    """
    arguments = dict(locals())
    keys = {"demands": "delivery", "windows": "window", "service": "service"}
    columns = {key: arguments.pop(name) for name, key in keys.items()}
    columns = {key: plain(column, key) for key, column in columns.items() if column is not None}
    lengths = {len(column) if isinstance(column, list) else 0 for column in columns.values()}
    if len(lengths) != 1 or min(lengths) < 2:
        raise ValueError("`demands`, `windows` and `service` need the depot and each customer")
    depot, *customers = (
        {key: column[site] for key, column in columns.items()} for site in range(min(lengths))
    )
    for key in ("delivery", "service"):
        amount = depot.pop(key, 0)
        if any(amount) if isinstance(amount, list) else amount:
            raise ValueError("the depot comes first, and must have no demand and no service time")
    fleet = [{"capacity": arguments.pop("capacity")}]
    return _solve("vrp", arguments, depots=[depot], customers=customers, vehicles=fleet)


def solve_flowshop(
    times: Matrix,
    *,
    objective: str | None = None,
    release: Vector | None = None,
    due: Vector | None = None,
    weight: Vector | None = None,
    setups: Vector | None = None,
    first_setups: Vector | None = None,
    family: Vector | None = None,
    costs: Iterable[Matrix] | None = None,
    no_wait: bool = False,
    blocking: bool = False,
    machines: Pools | None = None,
    names: Vector | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """The best order of jobs through a line of machines. `times` has one row for each job.

    Here and for every shop, `setups` is a time for each job, a matrix from job to job, or such a
    matrix for each machine. With `family`, it is about families. `costs` has the (time, cost)
    corners of each job's curve. `machines` says how many there are of each; `None` is no limit.
    """
    return _solve("flowshop", locals())


def solve_single(
    durations: Vector,
    *,
    objective: str | None = None,
    release: Vector | None = None,
    due: Vector | None = None,
    deadline: Vector | None = None,
    weight: Vector | None = None,
    tail: Vector | None = None,
    precedences: Matrix | None = None,
    setups: Vector | None = None,
    first_setups: Vector | None = None,
    family: Vector | None = None,
    costs: Iterable[Matrix] | None = None,
    names: Vector | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """The best order of jobs on one machine. The default objective follows from what is given."""
    return _solve("single", locals())


def solve_parallel(
    times: Vector,
    machines: int | None = None,
    *,
    objective: str | None = None,
    release: Vector | None = None,
    due: Vector | None = None,
    deadline: Vector | None = None,
    weight: Vector | None = None,
    setups: Vector | None = None,
    first_setups: Vector | None = None,
    family: Vector | None = None,
    costs: Iterable[Matrix] | None = None,
    names: Vector | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """Each job's machine, and the order on each.

    `times` has a duration for each job, on so many identical `machines`. Or it has a row for each
    job and a column for each machine, with `None` where that machine cannot take the job.
    """
    arguments = dict(locals())
    rows = plain(arguments.pop("times"), "times")
    unrelated = isinstance(rows, list) and any(isinstance(row, list) for row in rows)
    if unrelated == (machines is not None):
        raise ValueError("give either a matrix of `times`, or a list and the number of `machines`")
    arguments["times" if unrelated else "durations"] = rows
    # The number of parallel machines is a field of the JSON form, unlike the pools of other shops.
    del arguments["machines"]
    return _solve("parallel", arguments, machines=machines)


def solve_jobshop(
    jobs: Iterable[Matrix],
    *,
    objective: str | None = None,
    release: Vector | None = None,
    due: Vector | None = None,
    deadline: Vector | None = None,
    weight: Vector | None = None,
    setups: Vector | None = None,
    first_setups: Vector | None = None,
    family: Vector | None = None,
    costs: Iterable[Matrix] | None = None,
    machines: Pools | None = None,
    maintenance: Maintenance | None = None,
    no_wait: bool = False,
    names: Vector | None = None,
    **options: Unpack[TimedOptions],
) -> Result:
    """The best schedule. The default objective follows from what is given.

    Each job is a list of operations. Each of those is a (machine, duration) pair, or a list of
    such pairs to choose from.
    """
    return _solve("jobshop", locals())


def solve_qap(flows: Matrix, distances: Matrix, **options: Unpack[SearchOptions]) -> Result:
    """Each facility's location, for the least sum of flow times distance."""
    return _solve("qap", locals())


def solve_lop(
    matrix: Matrix, *, names: Vector | None = None, **options: Unpack[SearchOptions]
) -> Result:
    """The order of rows and columns with the greatest sum above the diagonal."""
    return _solve("lop", locals())


def solve_cluster(
    matrix: Matrix, *, names: Vector | None = None, **options: Unpack[SearchOptions]
) -> Result:
    """The orders of rows and of columns with the greatest sum of products of neighbours."""
    return _solve("cluster", locals())
