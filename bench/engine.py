"""The engine by itself: its steps, the textbook baselines, limits and ranks."""

import json
import os
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import itemgetter
from pathlib import Path

from harness import Bench, Row, Section


def steps(bench: Bench) -> Section:
    section = Section("Steps of a stage; bytes are one read and one write of each label")
    output = bench.output(bench.build / "bench/stagewise-steps", "--benchmark_format=json")
    for run in json.loads(output)["benchmarks"]:
        engine, step, size, *_ = run["name"].split("/")
        rate = run.get("items_per_second")
        section.add(
            engine=engine,
            step=step,
            labels=int(size) if rate else None,
            **{"ns/label": 1e9 / rate if rate else None, "GB/s": run["bytes_per_second"] / 1e9},
        )
    return section


def _fastest(bench: Bench, run: Callable[[], Row]) -> Row:
    """The fastest of a few runs: on a virtual machine, a first use of much memory is slow."""
    return min((run() for _ in range(2 if bench.quick else 3)), key=itemgetter("seconds"))


def _twice_at_once(bench: Bench, path: Path, *options: object) -> Row:
    """The slower of two solves. It shows how much the machine's second core is worth."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(bench.solve, path, *options) for _ in range(2)]
    return max((run.result() for run in runs), key=lambda run: float(run["seconds"]))


def baselines(bench: Bench) -> Section:
    section = Section("The plain recurrences and the flow-shop prover beside scalar baselines")
    plain = [("held-karp", bench.generate("tsp", "--size", 22 if bench.quick else 24))]
    plain.append(("pareto", bench.generate("flowshop", "--jobs", 20, "--machines", 3)))
    cases = [(name, path, ["--plain"]) for name, path in plain]
    named = ["ta012"] if bench.quick else ["ta017", "ta028"]
    cases += [("branch-and-bound", bench.generate(name), []) for name in named]
    for baseline, path, options in cases:
        one, two = (
            _fastest(bench, partial(bench.solve, path, *options, "--threads", count))
            for count in (1, 2)
        )
        pair = _fastest(bench, partial(_twice_at_once, bench, path, *options, "--threads", 1))
        given = [] if options else [one["value"]]
        textbook = _fastest(bench, partial(bench.baseline, baseline, path, *given))
        if len({one["value"], two["value"], textbook["value"]}) > 1:
            bench.disagreements.append(f"{path.name}: the baseline {baseline}")
        times = {
            "1 thread": one["seconds"],
            "2 threads": two["seconds"],
            "1 thread, beside another": pair["seconds"],
            "baseline": textbook["seconds"],
        }
        section.add(instance=path.name, method=baseline, **times, nodes=textbook["nodes"])
    for name in ("ta012", "ta030"):
        path = bench.generate(name)
        optimum = bench.solve(path)["value"]
        for variant in ("branch-and-bound", "two-machine", "elimination"):
            run = bench.baseline(variant, path, optimum)
            section.add(instance=name, method=variant, baseline=run["seconds"], nodes=run["nodes"])
    return section


def merging(bench: Bench) -> Section:
    """Total tardiness: random jobs, and Shang's worst case, in which the longest are due first."""
    section = Section("Branch & Merge beside the memoised decomposition, in seconds")
    paths = [bench.generate("tardiness", "--size", size) for size in (20, 24)]
    for jobs in (14, 18):
        rows = (f"{4 * (jobs - job)},{jobs * jobs // 2 + 3 * job}\n" for job in range(jobs))
        paths.append(bench.scratch / f"longest-first-{jobs}.csv")
        paths[-1].write_text("duration,due\n" + "".join(rows))
    for path in paths:
        ours = bench.solve(path, "--threads", 1)
        runs = {f"k = {k}": bench.baseline("branch-and-merge", path, k) for k in (1, 2, 4, 8)}
        if any(run["value"] != ours["value"] for run in runs.values()):
            bench.disagreements.append(f"{path.name}: Branch & Merge")
        times = {name: run["seconds"] for name, run in runs.items()}
        section.add(instance=path.name, **times, memoised=ours["seconds"])
    return section


def limits(bench: Bench) -> Section:
    section = Section("Limits, checkpoints and large plain runs")
    shop = bench.generate("flowshop", "--jobs", 25, "--machines", 3)
    cases = [
        (shop, ["--plain", "--memory-limit", "64M", "--time-limit", 3]),
        (shop, ["--plain", "--memory-limit", "1G", "--time-limit", 6]),
        (bench.generate("tsp", "--size", 300), ["--memory-limit", "32M", "--time-limit", 3]),
        (bench.generate("ta01"), ["--memory-limit", "32M", "--time-limit", 3]),
        (bench.generate("ta111"), ["--time-limit", 1]),
        (bench.generate("tsp", "--size", 20000), ["--time-limit", 1]),
        (bench.generate("vrp", "--size", 150), ["--time-limit", 1]),
        (bench.generate("weighted-tardiness", "--size", 200), ["--time-limit", 1]),
        (
            bench.generate("flowshop", "--jobs", 70, "--machines", 2),
            ["--objective", "flowtime", "--time-limit", 1],
        ),
        (bench.generate("sop", "--size", 100), ["--memory-limit", "256M", "--time-limit", 10]),
    ]
    if not bench.quick:
        cases.append((shop, ["--plain", "--memory-limit", "8G"]))
    # Saving every second is sixty times the default rate.
    for path, plain in ((bench.generate("ta024"), []), (_plain_shop(bench), ["--plain"])):
        folder = bench.scratch / f"checkpoint-{path.name}"
        cases += [
            (path, [*plain]),
            (path, [*plain, "--checkpoint-every", 1, "--checkpoint", folder]),
        ]
    for path, options in cases:
        run = bench.solve(path, *options)
        shown = " ".join(str(word) for word in options if str(bench.scratch) not in str(word))
        section.add(
            instance=path.name,
            options=shown,
            status=run["status"],
            wall=run["wall"],
            resident_mib=run["resident_mib"],
        )
    return section


def _plain_shop(bench: Bench) -> Path:
    return bench.generate("flowshop", "--jobs", 21 if bench.quick else 23, "--machines", 3)


def ranks(bench: Bench) -> Section:
    section = Section("One process beside two ranks, one thread each; memory is the largest rank's")
    if not shutil.which("mpirun") or not (bench.build / "libstagewise_mpi.so").exists():
        section.summary.append("This build has no MPI.")
        return section
    launcher = [
        "mpirun",
        "-n",
        "2",
        "--oversubscribe",
        "--bind-to",
        "none",
        "--mca",
        "btl",
        "self,vader",
    ]
    launcher += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    for path, options in ((bench.generate("ta022"), []), (_plain_shop(bench), ["--plain"])):
        for count in (1, 2):
            start = launcher if count > 1 else []
            run = _fastest(
                bench, partial(bench.solve, path, *options, "--threads", 1, launcher=start)
            )
            peak = run["stats"]["peak_bytes"] >> 20
            section.add(
                instance=path.name,
                ranks=count,
                seconds=run["seconds"],
                label_mib=peak,
                resident_mib=run["resident_mib"],
            )
    return section
