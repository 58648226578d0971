"""PyJobShop's models, as its examples state them, solved by CP-SAT. It reads the files itself."""

import itertools
import json
from pathlib import Path
from typing import Any

import pyjobshop
from harness import Row


def flow_shop(path: Path, blocking: bool) -> Any:
    """Taillard's form for blocking, and else a row for each job and then the setups."""
    words = [int(word) for word in path.read_text().split() if word.isdigit()]
    jobs, stages = words[:2]
    numbers = words[-jobs * stages :] if blocking else words[2:]
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in range(stages)]
    tasks = []
    for job in range(jobs):
        owner = model.add_job()
        tasks.append([model.add_task(owner, allow_idle=blocking) for _ in machines])
        for stage, machine in enumerate(machines):
            cell = stage * jobs + job if blocking else job * stages + stage
            model.add_mode(tasks[job][stage], machine, numbers[cell])
        for pair in itertools.pairwise(tasks[job]):
            (model.add_end_at_start if blocking else model.add_end_before_start)(*pair)
    # Under blocking no job can pass another anyway.
    if blocking:
        return model
    for pair in itertools.pairwise(machines):
        model.add_same_sequence(*pair)
    cells = itertools.product(range(stages), range(jobs), range(jobs))
    for (stage, first, second), time in zip(cells, numbers[jobs * stages :], strict=True):
        model.add_setup_time(machines[stage], tasks[first][stage], tasks[second][stage], time)
    return model


def parallel_machines(path: Path, objective: str) -> Any:
    shop = json.loads(path.read_text())
    times = shop.get("times") or [[time] * shop.get("machines", 1) for time in shop["durations"]]
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in times[0]]
    tasks = [
        model.add_task(model.add_job(weight=weight, due_date=due))
        for weight, due in zip(shop["weight"], shop["due"], strict=True)
    ]
    for column, machine in enumerate(machines):
        for job, task in enumerate(tasks):
            model.add_mode(task, machine, times[job][column])
        for first, row in enumerate(shop.get("setups", [])):
            for second, time in enumerate(row):
                model.add_setup_time(machine, tasks[first], tasks[second], time)
    if objective != "makespan":
        model.set_objective(weight_total_tardiness=1)
    return model


def flexible_shop(path: Path) -> Any:
    return pyjobshop.Model.from_data(pyjobshop.read(path))


def solve(model: Any, threads: int, limit: float) -> Row:
    result = model.solve("ortools", time_limit=limit, display=False, num_workers=threads)
    found = result.status.name in ("OPTIMAL", "FEASIBLE")
    return {
        "status": result.status.name.lower(),
        "value": round(result.objective) if found else None,
        "bound": result.lower_bound,
        "seconds": result.runtime,
    }
