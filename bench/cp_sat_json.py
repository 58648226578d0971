"""CP-SAT models of the JSON instances in variants.py, in the manner of cp_sat.py."""

from itertools import combinations, permutations, product
from typing import Any

import cp_sat
import variants
from ortools.sat.python import cp_model
from variants import Document


def _circuit(
    model: cp_model.CpModel, lengths: list[list[int]], ends: tuple[int, int] | None = None
) -> Any:
    """A tour's length, and its arcs. With `ends` it goes from the one to the other for nothing."""
    arcs = {arc: model.new_bool_var("") for arc in permutations(range(len(lengths)), 2)}
    model.add_circuit([(tail, head, used) for (tail, head), used in arcs.items()])
    if ends:
        model.add(arcs[ends] == 1)
    return sum(lengths[arc[0]][arc[1]] * used for arc, used in arcs.items() if arc != ends), arcs


def _ordered_path(model: cp_model.CpModel, document: Document) -> None:
    size = len(document["distances"])
    length, arcs = _circuit(model, document["distances"], (size - 1, 0))
    places = [model.new_int_var(0, size - 1, "") for _ in range(size)]
    for (tail, head), used in arcs.items():
        if head:
            model.add(places[head] == places[tail] + 1).only_enforce_if(used)
    for first, second in document["precedences"]:
        model.add(places[first - 1] < places[second - 1])
    model.minimize(length)


def _routes(model: cp_model.CpModel, document: Document) -> None:
    demands = [0] + [customer["delivery"] for customer in document["customers"]]
    arcs = {arc: model.new_bool_var("") for arc in permutations(range(len(demands)), 2)}
    model.add_multiple_circuit([(tail, head, used) for (tail, head), used in arcs.items()])
    loads = [
        model.new_int_var(demand, document["vehicles"][0]["capacity"], "") for demand in demands
    ]
    for (tail, head), used in arcs.items():
        if tail and head:
            model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(used)
    model.minimize(
        sum(document["distances"][tail][head] * used for (tail, head), used in arcs.items())
    )


def _no_wait(model: cp_model.CpModel, times: list[list[int]]) -> None:
    jobs = [[0] * len(times[0]), *times]
    delays = [
        [max(sum(one[: k + 1]) - sum(other[:k]) for k in range(len(one))) for other in jobs]
        for one in jobs
    ]
    model.minimize(_circuit(model, delays)[0])


def _sequence(model: cp_model.CpModel, document: Document) -> None:
    times = document.get("times") or [[length] for length in document["durations"]]
    release, due, tail = (
        document.get(name, [0] * len(times)) for name in ("release", "due", "tail")
    )
    horizon = max(release) + sum(map(sum, times)) + max(tail)
    intervals = cp_sat.operations(
        model, [list(enumerate(job)) for job in times], horizon, len(times[0]) > 1
    )
    objective = document["objective"]
    costs = []
    for job, own in enumerate(intervals):
        model.add(own[0].start_expr() >= release[job])
        cost = own[-1].end_expr() + tail[job] - (release if "flowtime" in objective else due)[job]
        if "tardy" in objective:
            tardy = model.new_bool_var("")
            model.add(cost <= 0).only_enforce_if(~tardy)
            cost = tardy
        elif "tardiness" in objective:
            tardiness = model.new_int_var(0, horizon, "")
            model.add(tardiness >= cost)
            cost = tardiness
        costs.append(cost * document.get("weight", [1] * len(times))[job])
    if objective in ("makespan", "max-lateness"):
        worst = model.new_int_var(-horizon, horizon, "")
        model.add_max_equality(worst, costs)
        costs = [worst]
    model.minimize(sum(costs))


def _assignment(model: cp_model.CpModel, document: Document) -> None:
    items = range(len(document["flows"]))
    distances = [length for row in document["distances"] for length in row]
    places = [model.new_int_var(0, len(items) - 1, "") for _ in items]
    model.add_all_different(places)
    costs = []
    for one, other in product(items, items):
        length = model.new_int_var(0, max(distances), "")
        model.add_element(places[one] * len(items) + places[other], distances, length)
        costs.append(document["flows"][one][other] * length)
    model.minimize(sum(costs))


def _ordering(model: cp_model.CpModel, matrix: list[list[int]]) -> None:
    before = {pair: model.new_bool_var("") for pair in combinations(range(len(matrix)), 2)}
    for i, j, k in combinations(range(len(matrix)), 3):
        model.add_linear_constraint(before[i, j] + before[j, k] - before[i, k], 0, 1)
    model.maximize(
        sum(matrix[i][j] * first + matrix[j][i] * (1 - first) for (i, j), first in before.items())
    )


def _clustering(model: cp_model.CpModel, matrix: list[list[int]]) -> None:
    bonds = []
    for lines in (matrix, [list(column) for column in zip(*matrix, strict=True)]):
        ends = [[0] * len(lines[0]), *lines]
        products = [
            [sum(a * b for a, b in zip(one, other, strict=True)) for other in ends] for one in ends
        ]
        bonds.append(_circuit(model, products)[0])
    model.maximize(sum(bonds))


def solve(
    document: Document, no_wait: bool, decimals: bool, threads: int, limit: float
) -> tuple[float | None, float]:
    """The optimum if it is proved, and the solver's own time."""
    if decimals:
        document = variants.scaled(document, 100)
    model = cp_model.CpModel()
    problem = document["problem"]
    if problem in ("tsp", "tsptw"):
        cp_sat.tour(model, document["distances"], document.get("windows", []))
    elif problem == "jobshop":
        cp_sat.shop(model, document["jobs"], False)
    elif problem in ("lop", "cluster"):
        (_ordering if problem == "lop" else _clustering)(model, document["matrix"])
    elif no_wait:
        _no_wait(model, document["times"])
    else:
        {"sop": _ordered_path, "vrp": _routes, "qap": _assignment}.get(problem, _sequence)(
            model, document
        )
    strong = no_wait or problem in ("tsp", "vrp", "lop", "cluster")
    value, seconds = cp_sat.optimum(model, threads, limit, strong)
    if value is not None and decimals and "tardy" not in document.get("objective", ""):
        value /= 100**2 if problem == "cluster" else 100
    return value, seconds
