"""The server set: each engine beside the default, and how busy the cores and the GPU are."""

import json
import re
import resource
import time
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Row, Section

SECONDS = 5
# The default may take this many times as long as the better engine, and this many seconds more.
TOLERANCE, ALLOWANCE = 1.15, 0.1


@dataclass(frozen=True)
class Case:
    source: str  # A public file, or what `generate` takes.
    options: str = ""

    def path(self, bench: Bench) -> Path | None:
        if "/" not in self.source:
            return bench.generate(*self.source.split())
        files = (folder / self.source for folder in (bench.instances, bench.extended) if folder)
        return next((file for file in files if file.exists()), None)

    def __str__(self) -> str:
        return f"{self.source.split('/')[-1]} {self.options}".strip()


CASES = [
    Case("ta030"),
    Case("ta021"),
    Case("ta023"),
    Case("flowshop/vrf/VFR30_15_7_Gap.txt"),
    Case("ta051"),
    Case("ta081"),
    Case("ta016", "--objective flowtime"),
    Case("flowshop-setups/sdst50_ta011.txt"),
    Case("ta011", "--blocking"),
    Case("flowshop --jobs 25 --machines 3", "--plain"),
    Case("tsp --size 26", "--plain"),
    Case("jobshop/jsplib/la02", "--plain"),
    Case("tsp/kroA200.tsp"),
    Case("tsp/att532.tsp"),
    Case("tsp/pr1002.tsp"),
    Case("tsp/u1060.tsp"),
    Case("jobshop/jsplib/ft10"),
    Case("jobshop/jsplib/ta06"),
    Case("jobshop/jsplib/la29"),
    Case("flexible-jobshop/fattahi20.txt"),
    Case("tsptw/GendreauDumasExtended/n80w200.001.txt"),
    Case("sop/ft53.1.sop"),
    Case("qap/tai15a.dat"),
    Case("qap/nug18.dat"),
    Case("lop --size 32", "--problem lop"),
    Case("parallel --jobs 26 --machines 4", "--objective weighted-tardiness"),
    Case("weighted-tardiness --jobs 150"),
    Case("cvrp/E-n30-k3.vrp", "--vehicles 3"),
    Case("vrptw/25/RC204.txt"),
]


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _gpu_seconds(trace: Path) -> float:
    """The seconds for which the first GPU ran a slice of work, from a solve's trace."""
    events = json.loads(trace.read_text())["traceEvents"]
    track = [event["tid"] for event in events if event.get("args") == {"name": "GPU 0"}]
    return float(sum(event.get("dur", 0) for event in events if event["tid"] in track)) / 1e6


def _solve(bench: Bench, path: Path, case: Case, engine: str) -> Row:
    trace = bench.scratch / "trace.json"
    options = ["--engine", engine, "--threads", bench.threads, "--time-limit", bench.limit(SECONDS)]
    command = [bench.build / "stagewise", "solve", path, *case.options.split(), *options]
    began, used = time.monotonic(), _processor_seconds()
    result: Row = json.loads(bench.output(*command, "--json", "--trace", trace))
    cores = (_processor_seconds() - used) / (time.monotonic() - began)
    return result | {"cores": cores, "gpu": _gpu_seconds(trace) / result["seconds"]}


def _is_proved(run: Row) -> bool:
    return bool(run["status"] == "optimal")


def _figure(run: Row) -> float | str:
    """The seconds of a proof, or else the bound and the value at the limit."""
    return float(run["seconds"]) if _is_proved(run) else f"{run['bound']}..{run['value']}"


def _contradict(runs: list[Row]) -> bool:
    sign = -1 if runs[0]["problem"] == "lop" else 1
    bounds, values = (
        [sign * run[key] for run in runs if run[key] is not None] for key in ("bound", "value")
    )
    return bool(bounds and values and max(bounds) > min(values))


def _is_behind(default: Row, others: list[Row]) -> bool:
    best = min((run["seconds"] for run in others if _is_proved(run)), default=None)
    return best is not None and default["seconds"] > TOLERANCE * best + ALLOWANCE


def measure(bench: Bench) -> Section:
    section = Section(f"The server set, at most {bench.limit(SECONDS):g} s each")
    # Without a GPU the default is the CPU engine.
    engines = ("cpu", "auto", "cuda") if bench.has_gpu() else ("auto",)
    missing, behind = [], []
    for case in (case for case in CASES if re.search(bench.only, str(case))):
        if (path := case.path(bench)) is None:
            missing.append(str(case))
            continue
        runs = {engine: _solve(bench, path, case, engine) for engine in engines}
        if _contradict(list(runs.values())):
            bench.disagreements.append(f"{case}: the engines")
        if _is_behind(runs["auto"], [run for name, run in runs.items() if name != "auto"]):
            behind.append(str(case))
        section.add(
            instance=str(case),
            **{engine.replace("auto", "default"): _figure(run) for engine, run in runs.items()},
            cores_under_cpu=runs["cpu"]["cores"] if "cpu" in runs else None,
            cores=runs["auto"]["cores"],
            gpu=f"{runs['auto']['gpu']:.0%}" if "cuda" in runs else None,
        )
    if "cuda" in engines:
        section.summary.append(
            f"The default takes over {TOLERANCE} times the better engine plus {ALLOWANCE} s on: "
            + (", ".join(behind) or "none")
        )
    if missing:
        section.summary.append(f"Skipped for want of the public instances: {', '.join(missing)}")
    return section
