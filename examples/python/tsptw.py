"""The shortest tour from city 0 that starts each visit within its time window."""

from collections.abc import Sequence

import numpy as np
from stagewise import dp


def build(times: Sequence[Sequence[int]], windows: Sequence[Sequence[int]]) -> dp.Model:
    count = len(times)
    quickest = np.array(times)
    for middle in range(count):
        quickest = np.minimum(quickest, quickest[:, [middle]] + quickest[middle])

    model = dp.Model()
    city = model.add_object_type(count)
    unvisited = model.add_set_var(city, target=list(range(1, count)))
    here = model.add_element_var(city, target=0)
    now = model.add_int_resource_var(target=windows[0][0], less_is_better=True)
    travel = model.add_int_table(times)
    reach = model.add_int_table(quickest.tolist())

    for to in range(1, count):
        opens, closes = windows[to]
        arrival = now + travel[here, to]
        visit = dp.Transition(
            name=f"visit {to}",
            cost=travel[here, to] + dp.IntExpr.state_cost(),
            preconditions=[unvisited.contains(to), arrival <= closes],
            effects=[(unvisited, unvisited.remove(to)), (here, to), (now, dp.max(arrival, opens))],
        )
        model.add_transition(visit)
        # This drops a state as soon as some city can no longer be reached in time.
        model.add_state_constr(~unvisited.contains(to) | (now + reach[here, to] <= closes))
    back = travel[here, 0]
    model.add_base_case([unvisited.is_empty(), now + back <= windows[0][1]], cost=back)

    # Each city that remains is entered once and left once, at best by its shortest arc.
    arcs = np.where(np.eye(count, dtype=bool), np.max(times), times)
    shortest_in = model.add_int_table(arcs.min(axis=0).tolist())
    shortest_out = model.add_int_table(arcs.min(axis=1).tolist())
    model.add_dual_bound(shortest_in[unvisited] + shortest_in[0])
    model.add_dual_bound(shortest_out[unvisited] + shortest_out[here])
    return model


EXAMPLE = (
    [[0, 4, 6, 5, 9], [4, 0, 3, 7, 6], [6, 3, 0, 4, 5], [5, 7, 4, 0, 3], [9, 6, 5, 3, 0]],
    [(0, 40), (10, 20), (0, 15), (0, 8), (12, 30)],
)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
