"""Instances from files and from the JSON form, and what can be done with one."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, runtime_checkable

from typing_extensions import Unpack

from . import _core
from ._options import Path, PricingOptions, SearchOptions, plain, search_keywords
from ._results import PricedRoute, Pricing, Result

Edges = Literal["one-way", "two-way"]
Forbidden = float | Iterable[float | Literal["huge"]] | Literal["none", "huge"]
Maintenance = str | tuple[float, float] | Iterable[tuple[float, float]]
Pools = int | str | Iterable[int | None] | Mapping[str, int | None]


@runtime_checkable
class DataFrame(Protocol):
    """What `read` needs of a pandas DataFrame."""

    @property
    def index(self) -> Any: ...
    @property
    def columns(self) -> Any: ...
    def to_csv(self, *arguments: Any, **keywords: Any) -> Any: ...


class Instance:
    """A validated instance, from `read`."""

    def __init__(self, source: _core.Source) -> None:
        self._source = source
        description = source.describe()
        self.name: str = description[0]
        self.problem: str = description[1]
        self.objective: str = description[2]

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, problem={self.problem!r}, objective={self.objective!r})"


def _maintenance_text(maintenance: Maintenance | None) -> str | None:
    pairs: Any = plain(maintenance, "maintenance")
    if pairs is None or isinstance(pairs, str):
        return pairs
    if not isinstance(pairs, list) or not pairs:
        raise ValueError("`maintenance` must be (uptime, downtime), or one such pair a machine")
    if not all(isinstance(pair, list) for pair in pairs):
        pairs = [pairs]
    return ",".join(":".join(map(str, pair)) for pair in pairs)


def _table_text(frame: DataFrame) -> str:
    """The frame as a file would have it. Rows and columns that are merely counted get no labels."""

    def is_labelled(axis: Any) -> bool:
        return any(axis.names) or list(axis) != list(range(len(axis)))

    header = is_labelled(frame.columns)
    # Only an empty corner tells a header of numbers from a row.
    index = is_labelled(frame.index) or (header and frame.columns.dtype.kind in "iuf")
    return str(frame.to_csv(sep="\t", index=index, header=header))


def _list_text(items: object, name: str) -> str | None:
    if items is None or isinstance(items, str):
        return items
    if isinstance(items, Mapping):
        return ",".join(
            f"{key}=weight,{_list_text(value, name)}"
            if isinstance(value, Mapping)
            else f"{key}={value}"
            for key, value in items.items()
        )
    listed = plain(items, name)
    return ",".join(map(str, listed)) if isinstance(listed, list) else str(listed)


def _pools_text(machines: Pools | None) -> str | None:
    def size(count: object) -> object:
        return "unlimited" if count is None else count

    if isinstance(machines, Mapping):
        return _list_text({name: size(count) for name, count in machines.items()}, "machines")
    counts = plain(machines, "machines")
    return _list_text(list(map(size, counts)) if isinstance(counts, list) else counts, "machines")


_LISTS = ("start", "columns", "skip_rows", "forbidden", "unlisted", "capacity", "hours", "speeds")


def _option(name: str, value: Any) -> object:
    """A keyword of `read` as the command's option of that name takes it."""
    if value is None:
        return None
    if name in ("no_wait", "blocking", "open", "transpose", "redistribute", "stored_formulas"):
        return bool(value)
    if name in ("overnight", "serial_dates"):
        return value if isinstance(value, str) else "yes" if value else "no"
    if name in ("end", "sheet", "trips", "vehicle_cost", "speed"):
        return str(value)
    if name in ("vehicles", "jobs", "begin", "due_time"):
        return plain(value, name)
    if name in ("setups", "costs", "depots", "fleet", "distances"):
        return os.fspath(value)
    if name in _LISTS:
        return _list_text(value, name)
    if name == "maintenance":
        return _maintenance_text(value)
    return _pools_text(value) if name == "machines" else value


def read(
    path: Path | Mapping[str, Any] | DataFrame,
    *,
    instance: int | str | None = None,
    problem: str | None = None,
    objective: str | None = None,
    no_wait: bool = False,
    maintenance: Maintenance | None = None,
    blocking: bool = False,
    machines: Pools | None = None,
    setups: Path | None = None,
    costs: Path | None = None,
    vehicles: int | None = None,
    open: bool = False,
    start: int | str | Iterable[int | str] | None = None,
    end: int | str | None = None,
    round: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    jobs: int | None = None,
    columns: str | Iterable[str] | Mapping[str, str | Mapping[Any, float]] | None = None,
    transpose: bool = False,
    sheet: int | str | None = None,
    forbidden: Forbidden | None = None,
    edges: Edges | None = None,
    capacity: float | Iterable[float] | None = None,
    hours: str | Mapping[str, float | str] | None = None,
    speeds: str | Mapping[float | str, float] | None = None,
    trips: int | Literal["unlimited"] | None = None,
    vehicle_cost: float | None = None,
    redistribute: bool = False,
    time_unit: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    begin: str | datetime.date | datetime.time | None = None,
    due_time: str | datetime.time | None = None,
    overnight: bool | None = None,
    serial_dates: bool | None = None,
    rows: Literal["jobs", "machines"] | None = None,
    skip_rows: int | Iterable[int] | Literal["none"] | None = None,
    names: Literal["exact", "loose"] | None = None,
    hidden: Literal["read", "skip"] | None = None,
    stored_formulas: bool = False,
    unlisted: str | Iterable[str] | None = None,
    depots: Path | None = None,
    fleet: Path | None = None,
    distances: Path | None = None,
    speed: float | None = None,
) -> Instance:
    """Reads a file in any supported format, a pandas DataFrame, or a dictionary in the JSON form.

    The keywords are the command's problem and reading options.
    """
    arguments = dict(locals())
    del arguments["path"], arguments["instance"]
    for name, count in (("vehicles", vehicles), ("jobs", jobs)):
        if count is not None and count < 1:
            raise ValueError(f"`{name}` must be at least 1, not {count}")
    keywords = {name: _option(name, value) for name, value in arguments.items()}
    choice = None if instance is None else str(instance)
    if isinstance(path, DataFrame):
        return Instance(_core.load("DataFrame.tsv", _table_text(path), choice, keywords))
    if not isinstance(path, Mapping):
        return Instance(_core.load(os.fspath(path), None, choice, keywords))
    fields = {key: value for key, value in path.items() if value is not None}
    content = json.dumps(plain(fields, "instance"))
    return Instance(_core.load(str(path.get("problem", "vrp")), content, choice, keywords))


def solve(instance: Instance | Path | DataFrame, **options: Unpack[SearchOptions]) -> Result:
    """Solves an instance, or the one in a file or a DataFrame, without holding the GIL.

    Ctrl-C raises KeyboardInterrupt, whose `result` is the best solution and bound so far.
    """
    if not isinstance(instance, Instance):
        instance = read(instance)
    keywords = search_keywords(options, SearchOptions.__annotations__)
    solved, raised = instance._source.solve(keywords)
    result = Result(solved)
    if raised is not None:
        vars(raised)["result"] = result
        raise raised
    return result


def price_routes(
    instance: Instance, duals: Iterable[float], count: int = 1, **options: Unpack[PricingOptions]
) -> Pricing:
    """The `count` elementary routes of most negative cost less duals, one dual a customer."""
    if count < 1:
        raise ValueError(f"`count` must be at least 1, not {count}")
    keywords = search_keywords(options, PricingOptions.__annotations__)
    routes, exact, raised = instance._source.price([float(dual) for dual in duals], count, keywords)
    if raised is not None:
        raise raised
    return Pricing([PricedRoute(*route) for route in routes], exact)
