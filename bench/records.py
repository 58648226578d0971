"""Sequences that beat a flow shop's published value. They are kept in flow_shop_records.csv."""

import csv
from pathlib import Path

import peer_instances
from harness import Row

RECORDS = Path(__file__).with_name("flow_shop_records.csv")
COLUMNS = ["instance", "objective", "value", "published", "sequence"]


def value_of(jobs: peer_instances.Table, sequence: list[int], objective: str) -> int:
    """A sequence's value, by code that the solver does not share. Jobs are numbered from 1."""
    if sorted(sequence) != list(range(1, len(jobs) + 1)):
        raise ValueError("the sequence is no permutation of the jobs")
    free = [0] * len(jobs[0])
    ends = []
    for job in sequence:
        time = 0
        for machine, duration in enumerate(jobs[job - 1]):
            free[machine] = time = max(time, free[machine]) + duration
        ends.append(time)
    return {"makespan": ends[-1], "flowtime": sum(ends)}[objective]


def read() -> list[dict[str, str]]:
    with RECORDS.open(newline="") as file:
        return list(csv.DictReader(file))


def keep(shop: Path, run: Row, published: float) -> None:
    sequence, objective = run["solution"]["sequence"], run["objective"]
    if value_of(peer_instances.flow_shop(shop), sequence, objective) != run["value"]:
        raise ValueError(f"{shop.name}: the sequence does not have the value {run['value']}")
    cells = (shop.stem, objective, run["value"], round(published), " ".join(map(str, sequence)))
    rows = [*read(), dict(zip(COLUMNS, map(str, cells), strict=True))]
    rows.sort(key=lambda row: (row["instance"], row["objective"], -int(row["value"])))
    with RECORDS.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows({(row["instance"], row["objective"]): row for row in rows}.values())
