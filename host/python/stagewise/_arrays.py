"""One function for each problem, on NumPy arrays or lists. Each builds the JSON form."""

from collections.abc import Iterable, Mapping
from typing import Any

from typing_extensions import Unpack

from ._instances import Edges, Forbidden, Maintenance, Pools, read, solve
from ._options import SearchOptions, TimedOptions, TimeOptions, plain
from ._results import Result

Vector = Iterable[Any]
Matrix = Iterable[Iterable[Any]]


def _texts(names: Vector | None) -> list[str] | None:
    return None if names is None else [str(name) for name in names]


def _solve_timed(fields: Mapping[str, Any], options: Mapping[str, Any], **rules: Any) -> Result:
    search = dict(options)
    times = {name: search.pop(name) for name in TimeOptions.__annotations__ if name in search}
    return solve(read(fields, **rules, **times), **search)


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
    fields = {"problem": "tsp", "distances": distances, "points": points, "names": _texts(names)}
    return solve(
        read(
            fields, open=open, start=start, end=end, round=round, forbidden=forbidden, edges=edges
        ),
        **options,
    )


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
    fields = {
        "problem": "tsptw",
        "distances": distances,
        "windows": windows,
        "precedences": precedences,
        "names": _texts(names),
    }
    return _solve_timed(
        fields, options, objective=objective, round=round, forbidden=forbidden, edges=edges
    )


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
    fields = {
        "problem": "sop",
        "distances": distances,
        "precedences": precedences,
        "names": _texts(names),
    }
    return solve(read(fields, round=round, forbidden=forbidden, edges=edges), **options)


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
    columns: dict[str, Any] = {"delivery": demands, "window": windows, "service": service}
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
    fields = {
        "depots": [depot],
        "customers": customers,
        "vehicles": [{"capacity": capacity}],
        "distances": distances,
    }
    return _solve_timed(
        fields,
        options,
        objective=objective,
        vehicles=vehicles,
        round=round,
        forbidden=forbidden,
        edges=edges,
    )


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
    fields = {
        "problem": "flowshop",
        "times": times,
        "release": release,
        "due": due,
        "weight": weight,
        "setups": setups,
        "first_setups": first_setups,
        "family": family,
        "costs": costs,
        "names": _texts(names),
    }
    rules: dict[str, Any] = {"no_wait": no_wait, "blocking": blocking, "machines": machines}
    return _solve_timed(fields, options, objective=objective, **rules)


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
    fields = {
        "problem": "single",
        "durations": durations,
        "release": release,
        "due": due,
        "deadline": deadline,
        "weight": weight,
        "tail": tail,
        "precedences": precedences,
        "setups": setups,
        "first_setups": first_setups,
        "family": family,
        "costs": costs,
        "names": _texts(names),
    }
    return _solve_timed(fields, options, objective=objective)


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
    rows = plain(times, "times")
    unrelated = isinstance(rows, list) and any(isinstance(row, list) for row in rows)
    if unrelated == (machines is not None):
        raise ValueError("give either a matrix of `times`, or a list and the number of `machines`")
    fields = {
        "problem": "parallel",
        "times" if unrelated else "durations": rows,
        "machines": machines,
        "release": release,
        "due": due,
        "deadline": deadline,
        "weight": weight,
        "setups": setups,
        "first_setups": first_setups,
        "family": family,
        "costs": costs,
        "names": _texts(names),
    }
    return _solve_timed(fields, options, objective=objective)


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
    fields = {
        "problem": "jobshop",
        "jobs": jobs,
        "release": release,
        "due": due,
        "deadline": deadline,
        "weight": weight,
        "setups": setups,
        "first_setups": first_setups,
        "family": family,
        "costs": costs,
        "names": _texts(names),
    }
    rules: dict[str, Any] = {"maintenance": maintenance, "no_wait": no_wait, "machines": machines}
    return _solve_timed(fields, options, objective=objective, **rules)


def solve_qap(flows: Matrix, distances: Matrix, **options: Unpack[SearchOptions]) -> Result:
    """Each facility's location, for the least sum of flow times distance."""
    return solve(read({"problem": "qap", "flows": flows, "distances": distances}), **options)


def solve_lop(
    matrix: Matrix, *, names: Vector | None = None, **options: Unpack[SearchOptions]
) -> Result:
    """The order of rows and columns with the greatest sum above the diagonal."""
    return solve(read({"problem": "lop", "matrix": matrix, "names": _texts(names)}), **options)


def solve_cluster(
    matrix: Matrix, *, names: Vector | None = None, **options: Unpack[SearchOptions]
) -> Result:
    """The orders of rows and of columns with the greatest sum of products of neighbours."""
    return solve(read({"problem": "cluster", "matrix": matrix, "names": _texts(names)}), **options)
