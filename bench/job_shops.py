"""Two experiments on public job shops: the choice of decision, and lower bounds."""

import json
import re
from statistics import geometric_mean

from harness import Bench, Section

RULES = ("slack", "slack-split", "edge-finding", "probe-few", "probe-machine", "chosen")
COMPARED = ("ft10", "orb01", "orb03", "la24", "la25", "la40", "ta03", "ta04")
# Table A.4 of van Hoorn's thesis: where his stages passed 100,000 labels.
UNPROVED_BY_VAN_HOORN = re.compile(r"abz[79]|la(21|25|29|36|38|40)|swv0[135]|yn1|ta(0[2-9]|10)")


def _published(bench: Bench) -> dict[str, tuple[int, int]]:
    return {
        file.removeprefix("jobshop/jsplib/"): (int(lower or 0), int(upper))
        for (file, _, _), (lower, upper) in bench.published().items()
        if file.startswith("jobshop/jsplib/") and re.search(bench.only, file)
    }


def decisions(bench: Bench) -> Section:
    limit = bench.limit(5)
    section = Section(f"Refuting the optimum less one by each rule, in at most {limit:g} s")
    optima = {name: upper for name, (_, upper) in _published(bench).items() if name in COMPARED}
    if bench.instances is None or not optima:
        section.summary.append("Skipped: it needs the public instances.")
        return section
    for rule in RULES:
        runs = [
            json.loads(
                bench.output(
                    *(bench.build / "bench/stagewise-decisions", rule),
                    *(bench.instances / "jobshop/jsplib" / name, optimum - 1, limit),
                )
            )
            for name, optimum in optima.items()
        ]
        section.add(
            rule=rule,
            refuted=f"{sum(run['refuted'] for run in runs)} of {len(runs)}",
            labels=round(geometric_mean(run["labels"] + 1 for run in runs)),
            seconds=geometric_mean(run["seconds"] for run in runs),
        )
    section.summary.append("Geometric means, in which a run that was cut short counts as it stood.")
    return section


def lower_bounds(bench: Bench) -> Section:
    """Section 5.2.4 of van Hoorn's thesis: rule out every value below the best known."""
    limit = bench.limit(60)
    section = Section(f"Lower bounds from --upper-bound, in at most {limit:g} s each")
    if bench.instances is None:
        section.summary.append("Skipped: it needs the public instances.")
        return section
    for name, (lower, upper) in _published(bench).items():
        path = bench.instances / "jobshop/jsplib" / name
        run = bench.solve(path, "--upper-bound", upper - 1, "--time-limit", limit)
        if run["value"] is not None and run["value"] < lower:
            bench.disagreements.append(f"{name}: {run['value']} is below the published {lower}")
        section.add(
            instance=name,
            lower=lower,
            upper=upper,
            bound=run["bound"],
            proved=run["status"] == "infeasible",
            seconds=run["seconds"],
        )
    his = [row for row in section.rows if UNPROVED_BY_VAN_HOORN.fullmatch(row["instance"])]
    for rows, words in ((section.rows, "best known values"), (his, "that van Hoorn left unproved")):
        section.summary.append(f"{sum(row['proved'] for row in rows)} of {len(rows)} {words}.")
    if left := [row for row in section.rows if not row["proved"]]:
        gap = sum(1 - row["bound"] / row["lower"] for row in left) / len(left)
        section.summary.append(f"The others are {gap:.1%} below the published bound on average.")
    return section
