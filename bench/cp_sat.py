"""CP-SAT models after the OR-Tools examples: circuits for tours, intervals for shops."""

from itertools import combinations, pairwise, permutations
from pathlib import Path

import peer_instances
from ortools.sat.python import cp_model


def _precede(
    model: cp_model.CpModel, first: cp_model.IntervalVar, second: cp_model.IntervalVar
) -> cp_model.Constraint:
    return model.add(cp_model.LinearExpr.sum([first.end_expr()]) <= second.start_expr())


def tour(model: cp_model.CpModel, travel: list[list[int]], windows: list[list[int]]) -> None:
    arcs = {arc: model.new_bool_var("") for arc in permutations(range(len(travel)), 2)}
    model.add_circuit([(tail, head, used) for (tail, head), used in arcs.items()])
    model.minimize(sum(travel[tail][head] * used for (tail, head), used in arcs.items()))
    times = [model.new_int_var(earliest, latest, "") for earliest, latest in windows]
    for (tail, head), used in arcs.items() if windows else ():
        arrival = times[tail] + travel[tail][head]
        model.add(arrival <= (times[head] if head else windows[0][1])).only_enforce_if(used)


def operations(
    model: cp_model.CpModel, jobs: list[list[tuple[int, int]]], horizon: int, one_order: bool
) -> list[list[cp_model.IntervalVar]]:
    machines: dict[int, list[cp_model.IntervalVar]] = {}
    intervals = []
    for job in jobs:
        own = [
            model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), duration, "")
            for _, duration in job
        ]
        for (machine, _), interval in zip(job, own, strict=True):
            machines.setdefault(machine, []).append(interval)
        for first, second in pairwise(own):
            _precede(model, first, second)
        intervals.append(own)
    for on_machine in machines.values():
        model.add_no_overlap(on_machine)
    for one, other in combinations(intervals, 2) if one_order else ():
        before = model.new_bool_var("")
        for first, second in zip(one, other, strict=True):
            _precede(model, first, second).only_enforce_if(before)
            _precede(model, second, first).only_enforce_if(~before)
    return intervals


def shop(model: cp_model.CpModel, jobs: list[list[tuple[int, int]]], one_order: bool) -> None:
    horizon = sum(duration for job in jobs for _, duration in job)
    makespan = model.new_int_var(0, horizon, "")
    for own in operations(model, jobs, horizon, one_order):
        model.add(own[-1].end_expr() <= makespan)
    model.minimize(makespan)


def solve(problem: str, path: Path, threads: int, limit: float) -> tuple[float | None, float]:
    """The optimum if it is proved, and the solver's own time."""
    model = cp_model.CpModel()
    if problem == "tsp":
        tour(model, peer_instances.euclidean_tour(path), [])
    elif problem == "tsptw":
        tour(model, *peer_instances.time_windows(path))
    elif problem == "flowshop":
        shop(model, [list(enumerate(job)) for job in peer_instances.flow_shop(path)], True)
    else:
        shop(model, peer_instances.job_shop(path), False)
    return optimum(model, threads, limit, problem == "tsp")


def optimum(
    model: cp_model.CpModel, threads: int, limit: float, full_lp: bool
) -> tuple[float | None, float]:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = limit
    if full_lp:
        # OR-Tools' own tour example sets this level. Several workers ignore it unless it is named.
        solver.parameters.linearization_level = 2
        solver.parameters.subsolvers.append("max_lp")
    proved = solver.solve(model) == cp_model.OPTIMAL
    return (solver.objective_value if proved else None), solver.wall_time
