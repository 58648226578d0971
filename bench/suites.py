"""Whole benchmark sets, solved from scratch and checked against their published values."""

import itertools
import math
import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import peer_instances
import records
import shop_instances
import tour_instances as shapes
from harness import Bench, Row, Section


@dataclass(frozen=True)
class Case:
    path: Path
    options: tuple[object, ...] = ()


Cases = Callable[[Bench], list[Case]]


def public(*patterns: str, options: tuple[object, ...] = (), instances: int = 0) -> Cases:
    def find(bench: Bench) -> list[Case]:
        folder = bench.instances
        paths = [path for glob in patterns for path in sorted(folder.glob(glob))] if folder else []
        choices = [("--instance", number + 1) for number in range(instances)]
        if not choices:
            return [Case(path, options) for path in paths]
        return [Case(path, (*options, *choice)) for path in paths for choice in choices]

    return find


def extended(pattern: str) -> Cases:
    return lambda bench: [
        Case(path) for path in sorted(bench.extended.glob(pattern) if bench.extended else [])
    ]


def named(pattern: str, names: str, options: tuple[object, ...] = ()) -> Cases:
    return public(*(pattern.format(name) for name in names.split()), options=options)


def joined(*parts: Cases) -> Cases:
    return lambda bench: [case for part in parts for case in part(bench)]


def taillard(*numbers: int, options: tuple[object, ...] = ()) -> Cases:
    return lambda bench: [Case(bench.generate(f"ta{number:03}"), options) for number in numbers]


def generated(kind: str, settings: list[tuple[object, ...]], *options: object) -> Cases:
    return lambda bench: [Case(bench.generate(kind, *setting), options) for setting in settings]


def correlated(*options: object) -> Cases:
    sizes = [(20, 20), (50, 20), (100, 20), (200, 20)]
    return lambda bench: [
        Case(
            bench.generate(kind, "--jobs", jobs, "--machines", machines, "--spread", spread),
            options,
        )
        for kind in ("flowshop-by-job", "flowshop-by-machine")
        for jobs, machines in sizes
        for spread in (0.1, 0.5, 1)
    ]


def tardy(objective: str) -> Cases:
    weighted = objective.startswith("weighted")
    options = ("--objective", objective)
    return lambda bench: [
        Case(shop_instances.with_due_dates(bench.generate(name), tardiness, weighted), options)
        for name in ("ta041", "ta051", "ta081", "ta101", "ta111")
        for tardiness in (0.4, 0.6)
    ]


def tours_up_to(cities: int) -> Cases:
    def size(case: Case) -> int:
        return int(re.findall(r"DIMENSION\s*:\s*(\d+)", case.path.read_text())[0])

    return lambda bench: [case for case in public("tsp/*.tsp")(bench) if size(case) <= cities]


def shaped(kinds: tuple[shapes.Shape, ...], sizes: list[int], seeds: int = 1) -> Cases:
    settings = list(itertools.product(kinds, sizes, range(1, seeds + 1)))
    return lambda bench: [Case(shapes.write(bench.scratch, *setting)) for setting in settings]


def shuffled(names: str) -> Cases:
    return lambda bench: [
        Case(shapes.shuffled(bench.scratch, case.path, seed))
        for case in named(TOURS, names)(bench)
        for seed in (1, 2, 3)
    ]


def _per_machine(jobs: list[list[tuple[int, int]]], rule: tuple[bool, str, float]) -> list[int]:
    same, basis, factor = rule
    machines = range(len(jobs[0]))
    times = [[time for job in jobs for at, time in job if at == machine] for machine in machines]
    bases = [sum(own) if basis == "sum" else max(own) for own in times]
    return [math.ceil(factor * (max(bases) if same else base) - 1e-9) for base in bases]


def maintenance(names: str) -> Cases:
    """The 48 variants of each shop in section 6.5 of van Hoorn's thesis."""
    uptimes = (("max", 1.0), ("max", 1.5), ("sum", 1 / 3), ("sum", 2 / 3))
    downtimes = (("max", 1.0), ("max", 1 / 3), ("sum", 0.2))

    def variants(path: Path) -> Iterator[Case]:
        jobs = peer_instances.job_shop(path)
        both = (True, False)
        for same_up, up, same_down, down in itertools.product(both, uptimes, both, downtimes):
            longest = _per_machine(jobs, (same_up, "max", 1))
            ups = map(max, longest, _per_machine(jobs, (same_up, *up)))
            pairs = zip(ups, _per_machine(jobs, (same_down, *down)), strict=True)
            yield Case(path, ("--maintenance", ",".join(f"{a}:{max(b, 1)}" for a, b in pairs)))

    shops = named("jobshop/jsplib/{}", names)
    return lambda bench: [case for shop in shops(bench) for case in variants(shop.path)]


def _seeds(*options: object, count: int = 3) -> list[tuple[object, ...]]:
    return [(*options, "--seed", seed + 1) for seed in range(count)]


def _sized(jobs: int, settings: list[tuple[object, ...]]) -> list[tuple[object, ...]]:
    return [("--size", jobs, *setting) for setting in settings]


TOURS, SHOPS, VRF = "tsp/{}.tsp", "jobshop/jsplib/{}", "flowshop/vrf/VFR{}_*"
DEGENERATE = (shapes.collinear, shapes.slanted, shapes.grid, shapes.duplicate)
FLOWTIME = ("--objective", "flowtime")
MAKESPAN = ("--objective", "makespan")
RULES = ("hours", "periods", "trips", "redistribution", "links", "compartments", "prizes", "costs")
RELEASES: list[tuple[object, ...]] = [
    ("--spread", spread) for spread in (0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2, 3)
]
DEADLINES: list[tuple[object, ...]] = [
    ("--tightness", centre / 10, "--spread", spread / 10)
    for centre in range(6, 11)
    for spread in range(2, 17, 2)
    if 2 * centre + spread > 20 and spread <= 2 * centre - 4
]

# Each benchmark set's cases, and the time limit for one case.
SUITES: dict[str, tuple[Cases, float]] = {
    "flowshop-20": (taillard(*range(1, 21)), 20),
    "flowshop-20x20": (taillard(*range(21, 31)), 300),
    "flowshop-50-100": (taillard(*range(31, 51), *range(61, 81)), 60),
    "flowshop-10-machines": (joined(taillard(*range(91, 101)), named(VRF, "[1-6]0_10")), 60),
    "flowshop-30x15": (named(VRF, "30_15"), 600),
    "makespan-50": (taillard(*range(51, 61)), 10),
    "makespan-100": (taillard(*range(81, 91)), 10),
    "makespan-200-500": (taillard(*range(101, 121)), 10),
    "makespan-vrf-large": (public("flowshop/vrf-large/*"), 10),
    "makespan-correlated": (correlated(), 10),
    "flowtime-50": (taillard(*range(51, 61), options=FLOWTIME), 10),
    "flowtime-100": (taillard(*range(81, 91), options=FLOWTIME), 10),
    "flowtime-500": (taillard(*range(111, 121), options=FLOWTIME), 10),
    "flowtime-correlated": (correlated(*FLOWTIME), 10),
    "flowshop-tardiness": (tardy("tardiness"), 10),
    "flowshop-weighted-tardiness": (tardy("weighted-tardiness"), 10),
    "tsp-318": (tours_up_to(318), 10),
    "tsp-532": (named(TOURS, "rd400 pr439 pcb442 att532"), 60),
    "tsp-1000": (named(TOURS, "pr1002 dsj1000"), 600),
    "tsp-2392": (named(TOURS, "pr2392"), 10),
    "tsp-random": (shaped((shapes.uniform, shapes.clustered), [500], seeds=10), 30),
    "tsp-huge": (shaped((shapes.uniform, shapes.clustered), [5000, 50_000]), 10),
    "tsp-degenerate": (shaped(DEGENERATE, [49, 100, 169, 200]), 10),
    "tsp-shuffled": (shuffled("kroA200 pr299 lin318 rd400 pcb442"), 60),
    "atsp": (public("atsp/*.atsp"), 20),
    "cluster-200": (generated("lop", _seeds("--size", 200), "--problem", "cluster"), 60),
    "no-wait-200": (taillard(*range(91, 111), options=("--no-wait",)), 60),
    "jobshop-plain": (named(SHOPS, "la0[1-5]", ("--plain", "--memory-limit", "1450M")), 120),
    "jobshop-10": (named(SHOPS, "ft06 ft10 abz[56] la0[1-5] la1[6-9] la20 orb*"), 60),
    "jobshop-la": (named(SHOPS, "la* ft20"), 300),
    "jobshop-15x15": (named(SHOPS, "ta0* ta10"), 60),
    "jobshop-20x15": (named(SHOPS, "ta1[1-9] ta20"), 30),
    "jobshop-abz7": (named(SHOPS, "abz7"), 1800),
    "jobshop-optima": (named(SHOPS, "ft06 la03 la19 orb0[2-6] abz5 ft10", ("--all-optima",)), 60),
    "maintenance-ft06": (maintenance("ft06"), 10),
    "maintenance-la": (maintenance("la0[1-5]"), 60),
    "no-wait": (named(SHOPS, "ft06 ft10 ft20", ("--no-wait",)), 10),
    "wt40-50": (public("single/wt[45]0.txt", instances=125), 10),
    "wt100": (public("single/wt100.txt", instances=125), 60),
    "tardiness-500": (generated("tardiness", _seeds("--size", 500)), 60),
    "tardiness-1200": (generated("tardiness", _seeds("--size", 1200, count=1)), 300),
    "release-100": (generated("release", _sized(100, RELEASES), *FLOWTIME), 60),
    "release-130": (generated("release", _sized(130, RELEASES), *FLOWTIME), 60),
    "deadline-100": (generated("deadline", _sized(100, DEADLINES)), 60),
    "deadline-130": (generated("deadline", _sized(130, DEADLINES)), 60),
    "flowtime-40x2": (generated("flowshop", _seeds("--jobs", 40, "--machines", 2), *FLOWTIME), 60),
    "flowtime-20": (taillard(*range(1, 21), options=FLOWTIME), 30),
    "heads-tails": (public("single/carl.data.txt", instances=9), 10),
    "tsptw-dumas": (public("tsptw/Dumas/*"), 30),
    "tsptw-solnon": (public("tsptw/Solnon/*"), 30),
    "tsptw-others": (public("tsptw/AFG/*", "tsptw/Gendreau*/*", "tsptw/Solomon*/*"), 30),
    "sop": (public("sop/*"), 60),
    "cvrp": (public("cvrp/*.vrp"), 60),
    "solomon-25": (public("vrptw/25/*"), 60),
    "solomon-50": (extended("vrplib/C101.50.5.vrptw"), 10),
    "routing-rules": (joined(*(generated(f"vrp-{rule}", _seeds()) for rule in RULES)), 30),
    "salesmen": (generated("tsp", _seeds("--size", 21), "--vehicles", 3, *MAKESPAN), 30),
    "li-lim": (public("pdptw/*", options=("--objective", "vehicles")), 10),
    "qap-15": (public("qap/*1[0-5]*"), 60),
    "lop": (public("lop/*"), 60),
}  # fmt: skip

Published = dict[tuple[str, str, str], tuple[float | None, float]]


def _vehicles_first(known: Published, file: str, run: Row) -> tuple[None, float] | None:
    """The published vehicles and cost as one value, with the run's power of ten for a vehicle."""
    vehicles, cost = (known.get((file, "", objective)) for objective in ("vehicles", "cost"))
    if not (vehicles and cost and run["solution"]):
        return None
    price = 10 ** math.floor(math.log10(run["value"] / len(run["solution"]["routes"])))
    return None, vehicles[1] * price + cost[1]


def _published_range(
    bench: Bench, known: Published, case: Case, run: Row
) -> tuple[float | None, float] | None:
    if bench.instances is None or {"--no-wait", "--maintenance"} & set(case.options):
        return None
    file = f"flowshop/ta/{case.path.name}.txt"
    if case.path.is_relative_to(bench.instances):
        file = str(case.path.relative_to(bench.instances))
    if run["objective"] == "vehicles":
        return _vehicles_first(known, file, run)
    instances = ("", run["instance"], str(case.options[-1]) if case.options else "")
    objectives = (run["objective"], "length", "max-weight")
    keys = itertools.product([file], instances, objectives)
    return next((known[key] for key in keys if key in known), None)


def _contradicts(run: Row, lower: float | None, upper: float) -> bool:
    # Some published values are rounded to two decimals.
    best, bound = run["value"], run["bound"]
    if run["problem"] == "lop":
        best, bound = bound, best
    too_low = best is not None and lower is not None and best < lower - 0.011
    return too_low or run["status"] == "infeasible" or (bound is not None and bound > upper + 0.011)


def _mean_gaps(rows: list[Row]) -> list[str]:
    gaps = {
        "The value is above the published one": ("value", "published", "published"),
        "The bound is below the published value": ("published", "bound", "published"),
        "The bound is below the value": ("value", "bound", "value"),
    }
    return [
        f"{words} by {statistics.mean((row[high] - row[low]) / row[base] for row in rows):.2%}"
        " on average"
        for words, (high, low, base) in gaps.items()
        if all(row[base] and None not in (row[high], row[low]) for row in rows)
    ]


def measure(bench: Bench, name: str) -> Section:
    find, seconds = SUITES[name]
    limit = bench.limit(seconds)
    section = Section(f"{name}, at most {limit:g} s each")
    known = bench.published()
    for case in (case for case in find(bench) if re.search(bench.only, case.path.name)):
        run = bench.solve(case.path, *case.options, "--time-limit", limit)
        published = _published_range(bench, known, case, run)
        if published is not None and _contradicts(run, *published):
            bench.disagreements.append(f"{case.path.name} {case.options}: published {published}")
        if published is not None and run["problem"] == "flowshop" and run["value"] < published[1]:
            records.keep(case.path, run, published[1])
        row = {key: run.get(key) for key in ("instance", "value", "bound", "seconds", "optima")}
        proved = run["status"] == "optimal" and run.get("optima_complete", True)
        section.add(
            **row,
            published=published and published[1],
            proved=proved,
            resident_mib=run["resident_mib"],
        )
    proved_rows = [row for row in section.rows if row["proved"]]
    if proved_rows:
        slowest = max(proved_rows, key=lambda row: float(row["seconds"]))
        section.summary.append(
            f"{len(proved_rows)} of {len(section.rows)} proved, in "
            f"{sum(row['seconds'] for row in proved_rows):.3g} s together; the slowest is "
            f"{slowest['instance']} with {slowest['seconds']:.3g} s; at most "
            f"{max(row['resident_mib'] for row in section.rows)} MiB resident"
        )
    if len(proved_rows) < len(section.rows):
        section.summary += _mean_gaps(section.rows)
    if not section.rows:
        section.summary.append("Skipped: it needs the public instances.")
    return section
