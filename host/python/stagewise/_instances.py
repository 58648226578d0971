"""Instances from files and from the JSON form, and what can be done with one."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from typing_extensions import Unpack

from . import _core
from ._options import Path, PricingOptions, SearchOptions, plain, search_keywords
from ._results import PricedRoute, Pricing, Result

Maintenance = str | tuple[float, float] | Iterable[tuple[float, float]]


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


def read(
    path: Path | Mapping[str, Any],
    *,
    instance: int | str | None = None,
    problem: str | None = None,
    objective: str | None = None,
    no_wait: bool = False,
    maintenance: Maintenance | None = None,
    vehicles: int | None = None,
    open: bool = False,
    start: int | str | None = None,
    end: int | str | None = None,
    round: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    jobs: int | None = None,
) -> Instance:
    """Reads a file in any supported format, or a dictionary in the JSON form.

    The keywords are the command's problem and reading options.
    """
    for name, count in (("vehicles", vehicles), ("jobs", jobs)):
        if count is not None and count < 1:
            raise ValueError(f"`{name}` must be at least 1, not {count}")
    keywords: dict[str, object] = {
        "problem": problem,
        "objective": objective,
        "no_wait": bool(no_wait),
        "maintenance": _maintenance_text(maintenance),
        "vehicles": plain(vehicles, "vehicles"),
        "open": bool(open),
        "start": None if start is None else str(start),
        "end": None if end is None else str(end),
        "round": round,
        "encoding": encoding,
        "decimal_mark": decimal_mark,
        "jobs": plain(jobs, "jobs"),
    }
    choice = None if instance is None else str(instance)
    if not isinstance(path, Mapping):
        return Instance(_core.load(os.fspath(path), None, choice, keywords))
    fields = {key: value for key, value in path.items() if value is not None}
    content = json.dumps(plain(fields, "instance"))
    return Instance(_core.load(str(path.get("problem", "vrp")), content, choice, keywords))


def solve(instance: Instance | Path, **options: Unpack[SearchOptions]) -> Result:
    """Solves an instance, or the one in a file, without holding the GIL.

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
