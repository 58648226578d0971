"""DIDPPy models, solved by complete anytime beam search.

The tours follow its tutorial's TSPTW model, with its dominance, reachability constraints and dual
bounds, and without windows the spanning tree of the unvisited cities.
The flow shop has the machines' times as resources and the one-machine bound.
"""

import time
from functools import reduce
from pathlib import Path

import didppy as dp
import peer_instances


def _tour(travel: list[list[int]], windows: list[list[int]]) -> dp.Model:
    size = len(travel)
    model = dp.Model()
    city = model.add_object_type(number=size)
    unvisited = model.add_set_var(object_type=city, target=list(range(1, size)))
    here = model.add_element_var(object_type=city, target=0)
    length = model.add_int_table(travel)
    now = model.add_int_resource_var(target=0, less_is_better=True)
    shortest = [row[:] for row in travel]
    for middle in range(size if windows else 0):
        for row in shortest:
            row[:] = [min(a, row[middle] + b) for a, b in zip(row, shortest[middle], strict=True)]
    reach = model.add_int_table(shortest)
    for other in range(1, size):
        visit = dp.Transition(
            name=f"visit {other}",
            cost=length[here, other] + dp.IntExpr.state_cost(),
            preconditions=[unvisited.contains(other)],
            effects=[(unvisited, unvisited.remove(other)), (here, other)],
        )
        if windows:
            earliest, latest = windows[other]
            visit.add_precondition(now + length[here, other] <= latest)
            visit.add_effect(now, dp.max(now + length[here, other], earliest))
            model.add_state_constr(
                ~unvisited.contains(other) | (now + reach[here, other] <= latest)
            )
        model.add_transition(visit)
    model.add_base_case([unvisited.is_empty()], cost=length[here, 0])
    nodes = range(size)
    into = model.add_int_table([min(travel[a][b] for a in nodes if a != b) for b in nodes])
    out_of = model.add_int_table([min(travel[a][b] for b in nodes if a != b) for a in nodes])
    model.add_dual_bound(into[unvisited] + into[0])
    model.add_dual_bound(out_of[unvisited] + out_of[here])
    if not windows:
        ends = length.min(here, unvisited) + length.min(unvisited, 0)
        tree = length.minimum_spanning_tree(unvisited) + ends
        model.add_dual_bound(unvisited.is_empty().if_then_else(0, tree))
    return model


def _flow_shop(jobs: list[list[int]]) -> dp.Model:
    model = dp.Model()
    job_type = model.add_object_type(number=len(jobs))
    waiting = model.add_set_var(object_type=job_type, target=list(range(len(jobs))))
    free = [model.add_int_resource_var(target=0, less_is_better=True) for _ in jobs[0]]
    for index, job in enumerate(jobs):
        ends = [free[0] + job[0]]
        for machine, duration in zip(free[1:], job[1:], strict=True):
            ends.append(dp.max(ends[-1], machine) + duration)
        model.add_transition(
            dp.Transition(
                name=f"place {index}",
                cost=dp.max(ends[-1], dp.IntExpr.state_cost()),
                preconditions=[waiting.contains(index)],
                effects=[(waiting, waiting.remove(index)), *zip(free, ends, strict=True)],
            )
        )
    model.add_base_case([waiting.is_empty()])
    bounds = [
        machine
        + model.add_int_table([job[step] for job in jobs])[waiting]
        + model.add_int_table([sum(job[step + 1 :]) for job in jobs]).min(waiting)
        for step, machine in enumerate(free)
    ]
    model.add_dual_bound(waiting.is_empty().if_then_else(0, reduce(dp.max, bounds)))
    return model


def solve(problem: str, path: Path, threads: int, limit: float) -> tuple[float | None, float]:
    """The optimum if it is proved, and the solver's own time."""
    operator = dp.FOperator.Plus
    if problem == "tsp":
        model = _tour(peer_instances.euclidean_tour(path), [])
    elif problem == "tsptw":
        model = _tour(*peer_instances.time_windows(path))
    else:
        model, operator = _flow_shop(peer_instances.flow_shop(path)), dp.FOperator.Max
    solver = dp.CABS(model, f_operator=operator, time_limit=limit, threads=threads, quiet=True)
    started = time.monotonic()
    solution = solver.search()
    return (solution.cost if solution.is_optimal else None), time.monotonic() - started
