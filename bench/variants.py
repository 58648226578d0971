"""Seeded instances of every family as JSON, and the small changes that users make to them."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from harness import Row

Document = dict[str, Any]

LENGTHS = ("distances", "durations", "times", "tail", "service", "matrix")
DATES = ("release", "due", "deadline", "windows", "window")
JOB_FIELDS = ("durations", "times", "jobs", "release", "due", "weight", "tail")
LATE = 1_000_000


@dataclass
class Shape:
    """How a family's instance is drawn: `alike` gives its numbers something in common."""

    random: Random
    alike: bool = False

    def rows(self, count: int, width: int) -> list[list[int]]:
        if not self.alike:
            return [[self.random.randint(1, 99) for _ in range(width)] for _ in range(count)]
        levels = [self.random.randint(1, 80) for _ in range(count)]
        return [[level + self.random.randint(0, 19) for _ in range(width)] for level in levels]

    def square(self, size: int) -> list[list[int]]:
        return [
            [0 if i == j else x for j, x in enumerate(row)]
            for i, row in enumerate(self.rows(size, size))
        ]

    def plane(self, size: int) -> list[list[int]]:
        def anywhere(side: int) -> complex:
            return complex(self.random.uniform(0, side), self.random.uniform(0, side))

        towns = [anywhere(1000) for _ in range(5)]
        points = [
            self.random.choice(towns) + anywhere(150) if self.alike else anywhere(1000)
            for _ in range(size)
        ]
        return [[round(abs(one - other)) for other in points] for one in points]

    def dates(self, count: int, first: float, last: float) -> list[int]:
        return [self.random.randint(int(first), int(last)) for _ in range(count)]


def _one_machine(shape: Shape, jobs: int, objective: str, *extras: str) -> Document:
    durations = [shape.random.randint(1, 99) for _ in range(jobs)]
    work = sum(durations)
    document: Document = {"problem": "single", "objective": objective, "durations": durations}
    if "due" in extras:
        document["due"] = shape.dates(jobs, 0.2 * work, 0.6 * work)
        if shape.alike:
            document["due"] = [work // 5 + length * work // 250 for length in durations]
    if "weight" in extras:
        document["weight"] = [
            length // 10 + 1 if shape.alike else shape.random.randint(1, 10) for length in durations
        ]
    if "release" in extras:
        document["release"] = shape.dates(jobs, 0, 0.6 * work)
        if shape.alike:
            document["release"] = [(100 - length) * work // 160 for length in durations]
    if "tail" in extras:
        document["tail"] = shape.dates(jobs, 0, 0.6 * work)
    return document


def flow_shop(shape: Shape, jobs: int, machines: int, objective: str) -> Document:
    document: Document = {
        "problem": "flowshop",
        "objective": objective,
        "times": shape.rows(jobs, machines),
    }
    if objective in ("tardiness", "tardy-jobs", "max-lateness"):
        document["due"] = shape.dates(jobs, 15 * (jobs + machines), 45 * (jobs + machines))
    return document


def _job_shop(shape: Shape, size: int) -> Document:
    machines = range(1, size + 1)
    jobs = [
        [list(step) for step in zip(shape.random.sample(machines, size), row, strict=True)]
        for row in shape.rows(size, size)
    ]
    return {"problem": "jobshop", "jobs": jobs}


def _time_windows(shape: Shape, size: int) -> Document:
    distances = shape.plane(size)
    windows = [[0, 1000 * size]]
    time = 0
    for node in range(1, size):
        time += distances[node - 1][node]
        windows.append(
            [max(0, time - shape.random.randint(0, 3000)), time + shape.random.randint(0, 3000)]
        )
    return {"problem": "tsptw", "distances": distances, "windows": windows}


def _ordered(shape: Shape, size: int) -> Document:
    pairs = [
        [first, second]
        for second in range(2, size)
        for first in range(2, second)
        if shape.random.random() < 0.1
    ]
    return {"problem": "sop", "distances": shape.square(size), "precedences": pairs}


def _routing(shape: Shape, size: int) -> Document:
    return {
        "problem": "vrp",
        "depots": [{}],
        "vehicles": [{"capacity": 100}],
        "customers": [{"delivery": shape.random.randint(1, 30)} for _ in range(size)],
        "distances": shape.plane(size + 1),
    }


@dataclass
class Family:
    draw: Callable[[Shape], Document]
    options: list[str] = field(default_factory=list)


FAMILIES = {
    "tsp": Family(lambda shape: {"problem": "tsp", "distances": shape.plane(100)}),
    "atsp": Family(lambda shape: {"problem": "tsp", "distances": shape.square(70)}),
    "sop": Family(lambda shape: _ordered(shape, 30)),
    "tsptw": Family(lambda shape: _time_windows(shape, 40)),
    "vrp": Family(lambda shape: _routing(shape, 22)),
    "flow makespan": Family(lambda shape: flow_shop(shape, 20, 10, "makespan")),
    "flow lateness": Family(lambda shape: flow_shop(shape, 20, 5, "max-lateness")),
    "flow time": Family(lambda shape: flow_shop(shape, 14, 5, "flowtime")),
    "flow time, two machines": Family(lambda shape: flow_shop(shape, 26, 2, "flowtime")),
    "flow tardiness": Family(lambda shape: flow_shop(shape, 14, 5, "tardiness")),
    "flow tardy jobs": Family(lambda shape: flow_shop(shape, 16, 5, "tardy-jobs")),
    "no-wait": Family(lambda shape: flow_shop(shape, 50, 10, "makespan"), ["--no-wait"]),
    "job shop": Family(lambda shape: _job_shop(shape, 9)),
    "tardiness": Family(lambda shape: _one_machine(shape, 100, "tardiness", "due")),
    "weighted tardiness": Family(
        lambda shape: _one_machine(shape, 40, "weighted-tardiness", "due", "weight")
    ),
    "release dates": Family(
        lambda shape: _one_machine(shape, 30, "weighted-flowtime", "release", "weight")
    ),
    "heads and tails": Family(
        lambda shape: _one_machine(shape, 200, "makespan", "release", "tail")
    ),
    "tardy jobs": Family(
        lambda shape: _one_machine(shape, 50, "weighted-tardy-jobs", "due", "weight")
    ),
    "qap": Family(
        lambda shape: {"problem": "qap", "flows": shape.square(11), "distances": shape.square(11)}
    ),
    "lop": Family(lambda shape: {"problem": "lop", "matrix": shape.square(28)}),
    "cluster": Family(lambda shape: {"problem": "cluster", "matrix": shape.rows(30, 30)}),
}


def _changed(
    value: Any, fields: tuple[str, ...], change: Callable[[Any], Any], key: str = ""
) -> Any:
    """A copy, with `change` applied to each number in the fields."""
    if isinstance(value, dict):
        return {name: _changed(item, fields, change, name) for name, item in value.items()}
    if key == "jobs" and "durations" in fields:
        return [[[machine, change(length)] for machine, length in job] for job in value]
    if isinstance(value, list):
        return [_changed(item, fields, change, key) for item in value]
    return change(value) if key in fields else value


def scaled(document: Document, factor: int) -> Document:
    return dict(_changed(document, LENGTHS + DATES, lambda number: round(number * factor)))


def shifted(document: Document) -> Document:
    """Everything starts late. Where there are no dates, every distance or entry is larger."""
    if document["problem"] in ("single", "flowshop"):
        jobs = len(document.get("durations") or document["times"])
        document = {"release": [0] * jobs} | document
    if document["problem"] == "vrp":
        sites = {
            kind: [site | {"window": [0, LATE]} for site in document[kind]]
            for kind in ("depots", "customers")
        }
        document = document | sites
    fields = LENGTHS if document["problem"] in ("tsp", "sop", "lop") else DATES
    return dict(_changed(document, fields, lambda number: number + LATE))


def with_decimals(document: Document, random: Random) -> Document:
    """Two more digits, which are the same for equal numbers, so that symmetry stays."""
    digits: dict[int, float] = {0: 0}
    return dict(
        _changed(
            document,
            LENGTHS,
            lambda number: digits.setdefault(number, round(number - random.random(), 2)),
        )
    )


def with_duplicates(document: Document) -> Document:
    """The first third of the items, three times each."""

    def repeated(items: list[Any], kept: int = 0) -> list[Any]:
        third = math.ceil((len(items) - kept) / 3)
        return items[:kept] + [items[kept + index % third] for index in range(len(items) - kept)]

    document = copy.deepcopy(document)
    for name in (*JOB_FIELDS, "customers"):
        if name in document:
            document[name] = repeated(document[name])
    if "windows" in document:
        document["windows"] = repeated(document["windows"], 1)
    name = "flows" if "flows" in document else "distances" if "distances" in document else "matrix"
    if name in document:
        kept = int(document["problem"] in ("tsptw", "vrp"))
        document[name] = [repeated(row, kept) for row in repeated(document[name], kept)]
    return document


def slack_constraints(document: Document, result: Row) -> dict[str, tuple[Document, list[str]]]:
    """Side constraints that the result's solution meets, with the options that they need."""
    problem, solution = document["problem"], result["solution"]
    sequence = solution.get("sequence", [])
    changes: dict[str, Document] = {}
    if problem in ("single", "flowshop", "sop", "tsptw"):
        pair = [sequence[len(sequence) // 4], sequence[-len(sequence) // 4]]
        changes["a precedence"] = {"precedences": [*document.get("precedences", []), pair]}
    if problem in ("single", "flowshop"):
        job = sequence[len(sequence) // 2] - 1
        starts = solution["starts"]
        latest = max(max(own) for own in starts) + max(document.get("tail", [0]))
        changes["a deadline"] = {
            "deadline": [latest if other == job else None for other in range(len(starts))]
        }
        release = list(document.get("release", [0] * len(starts)))
        release[job] = (release[job] + starts[job][0]) // 2
        changes["a release date"] = {"release": release}
    if problem == "tsp":
        changes["windows"] = {
            "problem": "tsptw",
            "windows": [[0, 2 * result["value"]]] * len(sequence),
        }
    if problem == "vrp":
        changes["windows"] = {
            "customers": [site | {"window": [0, result["value"]]} for site in document["customers"]]
        }
        changes["a fleet"] = {"vehicles": [{"capacity": 100, "count": len(solution["routes"]) + 1}]}
        changes["a second load"] = {
            "vehicles": [{"capacity": [100, 100]}],
            "customers": [{"delivery": [1, site["delivery"]]} for site in document["customers"]],
        }
    if problem == "jobshop":
        return {"maintenance": (document, ["--maintenance", f"{result['value']}:10"])}
    return {name: (document | change, []) for name, change in changes.items()}
