"""Measures Stagewise, and writes results.md, results.json and results.svg."""

import argparse
import dataclasses
import json
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cliffs
import engine
import job_shops
import largest
import occupancy
import python_models
import reading
import server
import simulated
import suites
from harness import Bench, Section


def _peers(bench: Bench) -> Section:
    import peers  # Importing the peers takes seconds and memory that the other parts do without.

    return peers.measure(bench)


def _factories(bench: Bench) -> Section:
    import factories

    return factories.measure(bench)


def _routing(bench: Bench, part: str) -> Section:
    import routing

    return routing.heuristics(bench) if part == "heuristics" else routing.agreement(bench)


PARTS: dict[str, Callable[[Bench], Section]] = {
    "server": server.measure,
    "steps": engine.steps,
    "baselines": engine.baselines,
    "merging": engine.merging,
    "peers": _peers,
    "python-models": python_models.measure,
    "factories": _factories,
    "routing-100": partial(_routing, part="heuristics"),
    "routing-files": partial(_routing, part="agreement"),
    "limits": engine.limits,
    "cases": cliffs.speed_cases,
    "cliffs": cliffs.measure,
    "largest": largest.measure,
    "decisions": job_shops.decisions,
    "lower-bounds": job_shops.lower_bounds,
    "ranks": engine.ranks,
    "reading": reading.reading,
    "simulated": simulated.measure,
    "beam": simulated.wide_beam,
    "gpus": simulated.several_gpus,
    "kernels": occupancy.measure,
    **{name: partial(suites.measure, name=name) for name in suites.SUITES},
}
USUAL_PARTS = ["steps", "baselines", "peers"]


def plot(section: Section, hardware: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 1.8 + 0.2 * len(section.rows)), layout="constrained")
    axes = figure.subplots()
    solvers = ("Stagewise", "CUDA", "CP-SAT", "DIDPPy", "SCIP")
    for solver, marker in zip(solvers, "oDsx^", strict=True):
        points = [(row[solver], place) for place, row in enumerate(section.rows) if solver in row]
        if points:
            times, places = zip(*points, strict=True)
            axes.scatter(times, places, marker=marker, label=solver)
    names = [f"{row['problem']}: {row['instance']}" for row in section.rows]
    axes.set_yticks(range(len(names)), names, fontsize=8)
    axes.set(xscale="log", xlabel=section.title, title=hardware, ylim=(len(names), -1))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=len(solvers))
    figure.savefig(path)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"all, or any of: {', '.join(PARTS)}")
    parser.add_argument("--quick", action="store_true", help="fewer instances: under 10 minutes")
    parser.add_argument("--instances", type=Path, help="a folder of public instances")
    parser.add_argument("--extended", type=Path, help="a folder of the other benchmark sets")
    parser.add_argument("--peer-limit", type=float, help="a shorter time limit for some peers")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--time-limit", type=float, help="replaces every longer limit")
    parser.add_argument(
        "--only",
        default="",
        help="a regular expression for file names, or the peers' problems or sets",
    )
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[1] / "build")
    parser.add_argument("--output", type=Path, help="default: BUILD/bench-results")
    arguments = parser.parse_args()
    arguments.parts = list(PARTS) if arguments.parts == ["all"] else arguments.parts or USUAL_PARTS
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for folder in (arguments.instances, arguments.extended):
        if folder and not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    output: Path = arguments.output or arguments.build / "bench-results"
    output.mkdir(parents=True, exist_ok=True)
    sections: dict[str, Section] = {}
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            arguments.build.resolve(),
            arguments.instances,
            arguments.threads,
            arguments.quick,
            arguments.time_limit,
            Path(scratch),
            arguments.only,
            arguments.extended,
            arguments.peer_limit,
        )
        hardware = bench.hardware()
        sections["hardware"] = Section("Hardware", summary=hardware)
        for part in arguments.parts:
            print(part, file=sys.stderr)
            sections[part] = PARTS[part](bench)
            print(*sections[part].summary, sep="\n", file=sys.stderr)
            verdict = bench.disagreements or ["No value disagrees with another or a published one."]
            sections["check"] = Section("Check", summary=verdict)
            fields = {name: dataclasses.asdict(section) for name, section in sections.items()}
            (output / "results.json").write_text(json.dumps(fields, indent=1) + "\n")
            table = "\n".join(section.markdown() for section in sections.values())
            (output / "results.md").write_text(table)
    if "peers" in sections:
        plot(sections["peers"], hardware[0], output / "results.svg")
    print(table, f"Written to {output}", sep="\n")
    return 1 if bench.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
