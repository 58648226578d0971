"""Branch and cut for tours on SCIP: degree equations, and subtour constraints as they are violated.

Fractional solutions are separated too, by minimum cuts. SCIP adds its own general cuts, and has one
thread.
"""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import peer_instances
from pyscipopt import SCIP_RESULT, Conshdlr, Model, quicksum

Result = dict[str, Any]


def _violated_sets(support: Any) -> list[list[int]]:
    """The cuts of value below 2 that Stoer and Wagner's phases end with."""
    members = [[city] for city in range(len(support))]
    alive = np.ones(len(support), dtype=bool)
    found = []

    def merge(kept: int, gone: int) -> None:
        support[kept] += support[gone]
        support[:, kept] += support[:, gone]
        support[gone] = support[:, gone] = support[kept, kept] = 0
        members[kept] = members[kept] + members[gone]
        alive[gone] = False

    while alive.sum() > 1:
        light = np.flatnonzero(alive & (support.sum(axis=1) < 2 - 1e-4))
        found += [members[vertex] for vertex in light if members[vertex] not in found]
        # A whole edge between sets that are crossed twice hides no violated set.
        one, other = divmod(int(support.argmax()), len(support))
        if support[one, other] < 1 - 1e-6:
            attached = np.where(alive, 0.0, -np.inf)
            for _ in range(alive.sum()):
                one, other = other, int(attached.argmax())
                attached += support[other]
                attached[other] = -np.inf
            if found:
                break
        merge(one, other)
    return found


class _Subtours(Conshdlr):  # type: ignore[misc]
    def __init__(self, edges: dict[tuple[int, int], Any], cities: int) -> None:
        self.edges = edges
        self.cities = cities

    def _violated(self, solution: Any = None) -> list[list[int]]:
        support = np.zeros((self.cities, self.cities))
        for (one, other), edge in self.edges.items():
            support[one, other] = self.model.getSolVal(solution, edge)
        return _violated_sets(support + support.T)

    def _separate(self, otherwise: Any) -> Result:
        sets = self._violated()
        for cities in sets:
            side = (
                cities if 2 * len(cities) <= self.cities else set(range(self.cities)) - set(cities)
            )
            inside = quicksum(self.edges[pair] for pair in combinations(sorted(side), 2))
            self.model.addCons(inside <= len(side) - 1)
        return {"result": SCIP_RESULT.CONSADDED if sets else otherwise}

    def conscheck(self, _constraints: Any, solution: Any, *_flags: Any) -> Result:
        violated = self._violated(solution)
        return {"result": SCIP_RESULT.INFEASIBLE if violated else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_arguments: Any) -> Result:
        return self._separate(SCIP_RESULT.FEASIBLE)

    def conssepalp(self, *_arguments: Any) -> Result:
        return self._separate(SCIP_RESULT.DIDNOTFIND)

    def conslock(self, _constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for edge in self.edges.values():
            self.model.addVarLocksType(edge, kind, positive + negative, positive + negative)


def solve(_problem: str, path: Path, _threads: int, limit: float) -> tuple[float | None, float]:
    """The optimum if it is proved, and the solver's own time."""
    travel = peer_instances.euclidean_tour(path)
    cities = range(len(travel))
    model = Model()
    model.hideOutput()
    edges = {(a, b): model.addVar(vtype="B", obj=travel[a][b]) for a, b in combinations(cities, 2)}
    for city in cities:
        pairs = ((min(city, other), max(city, other)) for other in cities if other != city)
        model.addCons(quicksum(edges[pair] for pair in pairs) == 2)
    handler = _Subtours(edges, len(travel))
    model.includeConshdlr(
        handler,
        "subtours",
        "",
        sepapriority=10,
        enfopriority=-10,
        chckpriority=-3_000_000,
        sepafreq=1,
        needscons=False,
    )
    model.setParams(
        {
            "limits/time": limit,
            "misc/usesymmetry": 0,
        }
    )
    model.optimize()
    proved = model.getStatus() == "optimal"
    return (model.getObjVal() if proved else None), model.getSolvingTime()
