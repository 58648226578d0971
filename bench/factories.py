"""Shops with setups, blocking or a choice of machines, beside PyJobShop in the same run."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

import py_job_shop
import suites
from harness import Bench, Row, Section


@dataclass(frozen=True)
class Group:
    cases: suites.Cases
    seconds: float
    peer_model: Callable[[Path], Any]
    published_as: str = "makespan"


def _setups(numbers: str, seconds: float) -> Group:
    cases = suites.extended(f"flowshop-setups/*_ta{numbers}.txt")
    return Group(cases, seconds, partial(py_job_shop.flow_shop, blocking=False))


def _blocking(first: int, last: int, seconds: float) -> Group:
    cases = suites.taillard(*range(first, last + 1), options=("--blocking",))
    return Group(cases, seconds, partial(py_job_shop.flow_shop, blocking=True), "blocking-makespan")


def _machines(kinds: str, machines: int, objective: str, seeds: int) -> Group:
    """Generated instances of machine scheduling, whose due dates get tighter from seed to seed."""
    settings: list[tuple[object, ...]] = [
        (
            "--size",
            25,
            "--machines",
            machines,
            "--seed",
            seed + 1,
            "--tightness",
            (4 + seed % 5) / 10,
        )
        for seed in range(seeds)
    ]
    parts = (suites.generated(kind, settings, "--objective", objective) for kind in kinds.split())
    return Group(
        suites.joined(*parts), 10, partial(py_job_shop.parallel_machines, objective=objective)
    )


GROUPS = {
    "setups-20x5": _setups("00?", 20),
    "setups-20x10": _setups("01?", 300),
    "setups-50": _setups("0[34]?", 10),
    "blocking-20": _blocking(1, 10, 30),
    "blocking-50": _blocking(31, 60, 10),
    "single-setups": _machines("parallel-setups", 1, "weighted-tardiness", 10),
    "parallel-makespan": _machines("parallel parallel-unrelated", 4, "makespan", 5),
    "parallel-tardiness": _machines("parallel parallel-unrelated", 4, "weighted-tardiness", 5),
    "flexible": Group(suites.extended("flexible-jobshop/*.txt"), 30, py_job_shop.flexible_shop),
}
SOLVERS = ("Stagewise", "PyJobShop")


def _compare(bench: Bench, group: Group, case: suites.Case, published: float | None) -> Row:
    limit = bench.limit(group.seconds)
    ours = bench.solve(case.path, *case.options, "--time-limit", limit)
    theirs = py_job_shop.solve(
        group.peer_model(case.path), bench.threads, min(limit, bench.peer_limit or limit)
    )
    values = [value for value in (ours["value"], theirs["value"], published) if value is not None]
    if max(ours["bound"], theirs["bound"]) > min(values):
        bench.disagreements.append(f"{case.path.name}: {ours['value']}, {theirs}, {published}")
    row: Row = {"instance": case.path.name, "published": published}
    for name, run in zip(SOLVERS, (ours, theirs), strict=True):
        row |= {
            name: run["value"],
            f"{name} proved": run["status"] == "optimal",
            f"{name} s": run["seconds"],
        }
    return row


def _verdict(name: str, rows: list[Row]) -> str:
    words = []
    for solver in SOLVERS:
        times = [row[f"{solver} s"] for row in rows if row[f"{solver} proved"]]
        gaps = [
            row[solver] / row["published"] - 1 for row in rows if row["published"] and row[solver]
        ]
        words.append(f"{solver} proves {len(times)}")
        if times:
            words[-1] += f" (the slowest in {max(times):.3g} s)"
        if gaps:
            words[-1] += (
                f", {mean(gaps):.2%} above the best known on average over {len(gaps)}"
                f", at most {max(gaps):.2%}"
            )
    # A peer that timed out counts with its limit, so the true ratio is at least this.
    if proved := [row for row in rows if row["Stagewise proved"]]:
        ratios = [row["PyJobShop s"] / max(row["Stagewise s"], 1e-3) for row in proved]
        sooner = sum(
            row["PyJobShop proved"] and ratio < 1 for row, ratio in zip(proved, ratios, strict=True)
        )
        words.append(
            f"on those that Stagewise proves, PyJobShop takes at least "
            f"{geometric_mean(ratios):.3g} times as long (geometric mean) "
            f"and proves {sooner} sooner"
        )
    return f"{name}, {len(rows)} instances: {'; '.join(words)}"


def measure(bench: Bench) -> Section:
    section = Section("Setups, blocking and choices of machines")
    known = {
        (Path(file).stem, objective): upper
        for (file, _, objective), (_, upper) in bench.published(bench.extended).items()
    }
    for name, group in GROUPS.items():
        if not re.search(bench.only, name):
            continue
        cases = group.cases(bench)[:: 5 if bench.quick else 1]
        for case in cases:
            published = known.get((case.path.stem, group.published_as))
            section.add(set=name, **_compare(bench, group, case, published))
        rows = [row for row in section.rows if row["set"] == name]
        section.summary.append(_verdict(name, rows) if rows else f"{name} needs --extended.")
    if bench.peer_limit:
        section.summary.append(f"PyJobShop had at most {bench.peer_limit:g} s for each.")
    return section
