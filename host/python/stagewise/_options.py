"""Keyword options, and their translation for the compiled core."""

import datetime
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from ._results import Result

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Progress:
    """What the `progress` callback is told: after each improvement, and a few times a second."""

    seconds: float
    stage: int
    labels: int
    bytes: int
    value: float | None
    bound: float | None


class PricingOptions(TypedDict, total=False):
    engine: Literal["auto", "cpu", "cuda"]
    threads: int | None
    time_limit: float | None
    memory_limit: int | str | None
    beam: int | None
    expansions: int | None


class CommonOptions(PricingOptions, total=False):
    work_limit: int | None
    seed: int
    trace: Path | None
    gap: float
    upper_bound: float | None
    plain: bool
    all_optima: bool
    max_solutions: int
    checkpoint: Path | None
    checkpoint_every: float
    resume: Path | None
    progress: Callable[[Progress], object] | None


class SearchOptions(CommonOptions, total=False):
    initial: Result | Mapping[str, Any] | Sequence[int] | None


class TimeOptions(TypedDict, total=False):
    """What clock times and dates may leave open, as `read` takes it."""

    time_unit: str | None
    begin: str | datetime.date | datetime.time | None
    due_time: str | datetime.time | None
    overnight: bool | None


class TimedOptions(SearchOptions, TimeOptions, total=False):
    pass


def _listable_times(times: Any) -> Any:
    """NumPy lists nanoseconds as whole numbers, and pandas keeps a date alone as its midnight."""
    fine = times.astype(f"{times.dtype.kind}8[us]")
    if times.dtype.kind == "m":
        return fine
    days = times.astype("M8[D]")
    return days if ((days == fine) | (fine != fine)).all() else fine


def plain(value: object, name: str) -> object:
    """NumPy arrays, pandas objects, tuples and ranges as the lists and numbers that JSON has."""
    if hasattr(value, "to_numpy") and hasattr(value, "fillna") and name == "distances":
        # In pandas, NaN is a blank cell.
        value = value.fillna(math.inf)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    dtype = getattr(value, "dtype", None)
    if dtype is not None and dtype.kind == "f" and dtype.itemsize < 8:
        # Widening 0.1 from a short float would invent digits.
        value = value.astype(str).astype(float)  # type: ignore[attr-defined]
    if dtype is not None and dtype.kind in "Mm":
        value = _listable_times(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist(), name)
    if value == math.inf and name in ("distances", "times"):
        return "inf"
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"`{name}` holds {value}, which is not a finite number")
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, str(key)) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [plain(item, name) for item in value]
    if hasattr(value, "__float__"):
        return plain(float(value), name)
    raise ValueError(f"`{name}` holds {value!r}, which is neither a number nor a list")


def search_keywords(options: Mapping[str, Any], known: Iterable[str]) -> dict[str, object]:
    names = sorted(known)
    keywords: dict[str, object] = {}
    for name, value in options.items():
        if name not in names:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(names)}")
        if value is not None:
            keywords[name] = _translate(name, value)
    return keywords


def _translate(name: str, value: Any) -> object:
    if name in ("memory_limit", "upper_bound"):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "initial":
        return json.dumps(plain(value.solution if isinstance(value, Result) else value, name))
    if name != "progress":
        return plain(value, name)

    def report(seconds: float, stage: int, labels: int, size: int, best: str, bound: str) -> None:
        value(Progress(seconds, stage, labels, size, json.loads(best), json.loads(bound)))

    return report
