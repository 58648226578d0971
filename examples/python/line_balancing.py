"""The fewest stations of an assembly line, for tasks with precedences and a given cycle time."""

import math
from collections.abc import Sequence

from stagewise import dp


def build(times: Sequence[int], predecessors: Sequence[Sequence[int]], cycle: int) -> dp.Model:
    model = dp.Model()
    task = model.add_object_type(len(times))
    waiting = model.add_set_var(task, target=list(range(len(times))))
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    time = model.add_int_table(times)
    before = model.add_set_table(predecessors, object_type=task)

    # A station is opened only once no task fits the last one.
    open_station = dp.Transition(
        name="open a station", cost=1 + dp.IntExpr.state_cost(), effects=[(idle, cycle)]
    )
    open_station.add_precondition(idle < cycle)
    for one in range(len(times)):
        fits = waiting.isdisjoint(before[one]) & (time[one] <= idle)
        assign = dp.Transition(
            name=f"assign {one}",
            cost=dp.IntExpr.state_cost(),
            preconditions=[waiting.contains(one), fits],
            effects=[(waiting, waiting.remove(one)), (idle, idle - time[one])],
        )
        model.add_transition(assign)
        open_station.add_precondition(~waiting.contains(one) | ~fits)
    model.add_transition(open_station, forced=True)
    model.add_base_case([waiting.is_empty()])

    # A station holds one cycle of work. It holds at most two halves or six sixths of it, when
    # each task's share is rounded as follows. The open station may take some, if it has room.
    halves = model.add_int_table([(2 * one >= cycle) + (2 * one > cycle) for one in times])
    steps = [
        (3 * one >= cycle, 3 * one > cycle, 3 * one >= 2 * cycle, 3 * one > 2 * cycle)
        for one in times
    ]
    sixths = model.add_int_table([2 * a + b + c + 2 * d for a, b, c, d in steps])
    model.add_dual_bound(math.ceil((time[waiting] - idle) / cycle))
    model.add_dual_bound(math.ceil(halves[waiting] / 2) - (2 * idle >= cycle).if_then_else(1, 0))
    model.add_dual_bound(math.ceil(sixths[waiting] / 6) - (3 * idle >= cycle).if_then_else(1, 0))
    return model


EXAMPLE = ([6, 2, 5, 7, 1, 2, 3, 6, 5], [[], [0], [0], [0], [0], [1], [2, 3, 4], [5], [6]], 10)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
