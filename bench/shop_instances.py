"""Flow shops with due dates, which no public set here has."""

import random
from pathlib import Path

import peer_instances


def with_due_dates(shop: Path, tardiness: float, weighted: bool) -> Path:
    """A table of the shop's jobs. Due dates are uniform on P * (1 - tardiness +/- 0.3), where P is
    the largest load of a machine plus a mean job. Weights are from 1 to 10."""
    jobs = peer_instances.flow_shop(shop)
    span = max(map(sum, zip(*jobs, strict=True))) + sum(map(sum, jobs)) / len(jobs)
    rng = random.Random(1)
    lines = [["due", "weight", *(f"m{machine + 1}" for machine in range(len(jobs[0])))]]
    for job in jobs:
        due = round(span * (1 - tardiness + rng.uniform(-0.3, 0.3)))
        lines.append([str(number) for number in (due, rng.randint(1, 10), *job)])
    path = shop.with_name(f"{shop.name}-due-{tardiness}.csv")
    kept = [line if weighted else [line[0], *line[2:]] for line in lines]
    path.write_text("".join(",".join(line) + "\n" for line in kept))
    return path
