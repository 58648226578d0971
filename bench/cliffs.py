"""Looks for cliffs: small changes to an instance that make its proof much slower."""

import csv
import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from statistics import geometric_mean

import variants
from harness import Bench, Row, Section
from variants import Document, Shape

CASES = Path(__file__).parents[1] / "tests/fixtures/speed"
LIMIT = 10
# Shorter times say more of the start of a process than of a proof.
SHORTEST = 0.01
FREE_CHANGES = ("decimals", "duplicates", "correlated")


@dataclass
class Change:
    """One change to one family, over all seeds. A run without a proof counts as its limit."""

    ratios: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    peer_seconds: list[float] = field(default_factory=list)
    proofs: int = 0
    peer_proofs: int = 0


def _solve(bench: Bench, path: Path, *options: str) -> Row:
    return bench.solve(path, "--threads", 1, "--time-limit", bench.limit(LIMIT), *options)


def _solve_document(bench: Bench, document: Document, *options: str) -> Row:
    path = bench.scratch / "variant.json"
    path.write_text(json.dumps(document))
    return _solve(bench, path, *options)


def speed_cases(bench: Bench) -> Section:
    section = Section("Small cases that are easy to get slow, on one thread")
    with (CASES / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            result = _solve(bench, CASES / row["file"])
            section.add(case=row["file"], status=result["status"], seconds=result["seconds"])
            if result["status"] == "optimal" and result["value"] != float(row["optimum"]):
                bench.disagreements.append(
                    f"{row['file']}: {result['value']}, not {row['optimum']}"
                )
    slowest = max(section.rows, key=lambda row: float(row["seconds"]))
    section.summary.append(f"The slowest is {slowest['case']}, with {slowest['seconds']:.2f} s.")
    return section


def _try_family(bench: Bench, name: str, seed: int, changes: dict[str, Change]) -> None:
    import cp_sat_json  # Importing CP-SAT takes seconds and memory that other parts do without.

    family = variants.FAMILIES[name]
    document = family.draw(Shape(Random(seed)))
    plain = _solve_document(bench, document, *family.options)
    documents = {
        "times 60": variants.scaled(document, 60),
        "times 1000": variants.scaled(document, 1000),
        "shifted": variants.shifted(document),
        "decimals": variants.with_decimals(document, Random(seed)),
        "duplicates": variants.with_duplicates(document),
        "correlated": family.draw(Shape(Random(seed), alike=True)),
    }
    tries = {key: (other, list[str]()) for key, other in documents.items() if other != document}
    for key, (other, options) in (tries | variants.slack_constraints(document, plain)).items():
        result = _solve_document(bench, other, *family.options, *options)
        proved = result["status"] in ("optimal", "infeasible")
        change = changes.setdefault(key, Change())
        change.seconds.append(max(result["seconds"], 1e-4))
        change.ratios.append(max(result["seconds"], SHORTEST) / max(plain["seconds"], SHORTEST))
        change.proofs += proved
        if key not in FREE_CHANGES or bench.quick:
            continue
        value, seconds = cp_sat_json.solve(
            other, "--no-wait" in family.options, key == "decimals", 1, bench.limit(LIMIT)
        )
        change.peer_seconds.append(seconds)
        change.peer_proofs += value is not None
        if proved and value is not None and not math.isclose(value, result["value"], abs_tol=1e-6):
            bench.disagreements.append(
                f"{name}, {key}, seed {seed}: {result['value']}, not {value}"
            )


def measure(bench: Bench) -> Section:
    section = Section("Changed instances, on one thread: geometric means of three seeds")
    for name in filter(re.compile(bench.only).search, variants.FAMILIES):
        changes: dict[str, Change] = {}
        for seed in (1, 2, 3):
            _try_family(bench, name, seed, changes)
        for key, change in changes.items():
            peer = (
                {"CP-SAT": geometric_mean(change.peer_seconds), "its proofs": change.peer_proofs}
                if change.peer_seconds
                else {}
            )
            section.add(
                family=name,
                change=key,
                slowdown=geometric_mean(change.ratios),
                worst=max(change.ratios),
                seconds=geometric_mean(change.seconds),
                proofs=change.proofs,
                **peer,
            )
    for free, title in ((False, "scaling, shifting and slack constraints"), (True, "the others")):
        rows = [row for row in section.rows if (row["change"] in FREE_CHANGES) == free]
        worst = max(rows, key=lambda row: float(row["slowdown"]))
        section.summary.append(
            f"The worst of {title} is {worst['family']}, {worst['change']}: "
            f"{worst['slowdown']:.1f} times as long."
        )
    lost = [
        f"{row['family']}, {row['change']}"
        for row in section.rows
        if row.get("CP-SAT", math.inf) < row["seconds"] or row.get("its proofs", 0) > row["proofs"]
    ]
    if not bench.quick:
        section.summary.append(
            f"CP-SAT is faster, or proves more, on: {'; '.join(lost) or 'none'}."
        )
    return section
