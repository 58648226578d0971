"""Every family at its largest sizes, under a time limit and a memory limit at once."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

import variants
from harness import Bench, Row, Section
from variants import Document, Shape

SECONDS = 1.0
MEMORY_MIB = (16, 512)


@dataclass(frozen=True)
class Case:
    """A kind of `stagewise generate` or a key of `DRAWN`, with the options of each command."""

    kind: str
    size: int
    shape: str = ""
    options: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.kind, str(self.size), self.shape, self.options)))


def _dated_flow_shop(shape: Shape, jobs: int) -> Document:
    return variants.flow_shop(shape, jobs, 10, "tardiness") | {
        "weight": shape.dates(jobs, 1, 10),
        "release": shape.dates(jobs, 0, 10 * jobs),
        "precedences": [[job, job + 7] for job in range(1, jobs - 7, 3)],
    }


def _timed_fleet(shape: Shape, size: int) -> Document:
    opening = shape.dates(size, 0, 2000)
    customers = [
        {"at": shape.dates(2, -100, 100), "delivery": 1 + time % 30, "window": [time, time + 500]}
        for time in opening
    ]
    depots, vehicles = [{"at": [0, 0]}], [{"capacity": 200}]
    return {"problem": "vrp", "depots": depots, "vehicles": vehicles, "customers": customers}


def _nested_tardiness(_: Shape, jobs: int) -> Document:
    """The longest job is always due last but one, so the decomposition is as deep as it can be."""
    durations = list(range(1, jobs + 1))
    return {
        "problem": "single",
        "durations": durations,
        "due": [job * job // 3 for job in durations],
    }


DRAWN: dict[str, Callable[[Shape, int], Document]] = {
    "dated flow shop": _dated_flow_shop,
    "timed fleet": _timed_fleet,
    "nested tardiness": _nested_tardiness,
}

# Each family's largest instance that is searched, that has each bound, and that is read at all.
CASES = [
    *(Case("tsp", size) for size in (1024, 1500, 6000, 50000)),
    Case("atsp", 1024),
    Case("tsp", 1024, options="--plain"),
    *(Case("sop", size) for size in (256, 1024)),
    *(Case("tsptw", size, shape) for size in (256, 512, 1023) for shape in ("", "--spread 100")),
    Case("tsptw", 512, "--spread 100", "--objective makespan"),
    *(Case("vrp", size) for size in (200, 1024, 4999)),
    *(Case("timed fleet", size) for size in (200, 1024)),
    *(Case(f"vrp-{rule}", size) for rule in ("hours", "trips", "links") for size in (100, 4999)),
    *(
        Case("flowshop", size, f"--machines {width}")
        for size, width in ((1024, 20), (1024, 1000), (100000, 20))
    ),
    Case("flowshop-correlated", 64, "--machines 20"),
    *(
        Case("flowshop", size, "--machines 2", "--objective flowtime")
        for size in (60, 1024, 100000)
    ),
    Case("flowshop", 1024, "--machines 200", "--objective flowtime"),
    *(Case("flowshop", size, "--machines 20", "--no-wait") for size in (1024, 5000)),
    *(
        Case("dated flow shop", 1020, options=f"--objective {name}")
        for name in (
            "weighted-tardiness",
            "max-lateness",
            "weighted-tardy-jobs",
            "makespan --no-wait",
        )
    ),
    *(
        Case("jobshop", size, f"--machines {width}")
        for size, width in ((32, 32), (512, 2), (2000, 50))
    ),
    *(
        Case("jobshop", size, f"--machines {width}", "--maintenance 2000:50")
        for size, width in ((8, 5), (16, 64), (512, 2))
    ),
    Case("jobshop", 12, "--machines 12", "--maintenance 200:50"),
    *(Case("flowshop-setups", size, "--machines 5") for size in (22, 120, 500)),
    *(Case("flowshop", size, "--machines 20", "--blocking") for size in (26, 1024, 100000)),
    *(
        Case("parallel", size, f"--machines {width}")
        for size, width in ((100, 2), (1024, 1000), (100000, 20))
    ),
    Case("parallel-unrelated", 1024, "--machines 50", "--objective makespan"),
    *(
        Case("parallel-setups", size, f"--machines {width}")
        for size, width in ((100, 1), (1024, 1), (1024, 8))
    ),
    *(
        Case("jobshop-flexible", size, f"--machines {width}")
        for size, width in ((20, 10), (50, 20), (1024, 50))
    ),
    *(
        Case("jobshop", size, f"--machines {width}", "--objective flowtime")
        for size, width in ((32, 32), (2000, 50))
    ),
    *(Case("tardiness", size) for size in (5000, 100000)),
    Case("nested tardiness", 5000),
    *(Case("weighted-tardiness", size) for size in (200, 1024, 100000)),
    *(
        Case("weighted-tardiness", size, options="--objective weighted-tardy-jobs")
        for size in (1024, 100000)
    ),
    *(
        Case(kind, size)
        for kind in ("release", "deadline", "heads-tails")
        for size in (1024, 100000)
    ),
    *(Case("qap", size) for size in (128, 1000)),
    *(Case("lop", size, options="--problem lop") for size in (100, 400, 1024)),
    Case("lop", 1000, options="--problem cluster"),
]


def write(bench: Bench, case: Case) -> Path:
    if case.kind not in DRAWN:
        return bench.generate(case.kind, "--size", case.size, *case.shape.split())
    path = bench.scratch / "drawn.json"
    path.write_text(json.dumps(DRAWN[case.kind](Shape(Random(1)), case.size)))
    return path


def overruns(bench: Bench, path: Path, case: Case, seconds: float, memory_mib: int) -> Row:
    """How far a solve passes its limits. What reading the instance takes is counted in neither."""
    options = case.options.split()
    run = bench.solve(path, *options, "--time-limit", seconds, "--memory-limit", f"{memory_mib}M")
    found = {"status": run["status"], "seconds_over": run["seconds"] - seconds, "wall": run["wall"]}
    # To refuse a result without a solution, `verify` reads the instance and no more.
    empty = bench.scratch / "empty.json"
    empty.write_text(
        json.dumps(
            {key: run[key] for key in ("format", "problem", "instance", "objective")}
            | {"solution": {}}
        )
    )
    problem = [word for word in options if word != "--plain"]
    reading = bench.measure(bench.build / "stagewise", "verify", path, empty, *problem, fails=True)
    return found | {
        "reading_seconds": reading["wall"],
        "reading_mib": reading["resident_mib"],
        "mib_over": run["resident_mib"] - reading["resident_mib"] - memory_mib,
    }


def measure(bench: Bench) -> Section:
    section = Section("The largest instances under both limits")
    for case in CASES:
        if re.search(bench.only, str(case)):
            path = write(bench, case)
            for memory in MEMORY_MIB:
                section.add(
                    case=str(case),
                    limit_mib=memory,
                    **overruns(bench, path, case, bench.time_limit or SECONDS, memory),
                )
    for key, unit in (("seconds_over", "s"), ("mib_over", "MiB")):
        worst = max(section.rows, key=lambda row: float(row[key]))
        section.summary.append(f"The most over is {worst[key]:.2g} {unit}, on {worst['case']}.")
    return section
