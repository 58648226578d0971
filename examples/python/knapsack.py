"""The 0-1 knapsack: take the items of most profit that fit together."""

import math
from collections.abc import Sequence

from stagewise import dp


def build(weights: Sequence[int], profits: Sequence[int], capacity: int) -> dp.Model:
    count = len(weights)
    model = dp.Model(maximize=True)
    item = model.add_element_var(model.add_object_type(count), target=0)
    room = model.add_int_resource_var(target=capacity, less_is_better=False)
    weight = model.add_int_table(weights)
    profit = model.add_int_table(profits)

    take = dp.Transition(
        name="take",
        cost=profit[item] + dp.IntExpr.state_cost(),
        preconditions=[weight[item] <= room],
        effects=[(item, item + 1), (room, room - weight[item])],
    )
    model.add_transition(take)
    model.add_transition(
        dp.Transition(name="leave", cost=dp.IntExpr.state_cost(), effects=[(item, item + 1)])
    )
    model.add_base_case([item == count])

    # The rest earns no more than all its items do, nor than the room filled at their best rate.
    later = [range(first, count) for first in range(count)]
    all_later = model.add_int_table([sum(profits[one] for one in rest) for rest in later])
    best = model.add_element_table(
        [max(rest, key=lambda one: profits[one] / weights[one]) for rest in later]
    )
    model.add_dual_bound(all_later[item])
    model.add_dual_bound(math.floor(room * profit[best[item]] / weight[best[item]]))
    return model


EXAMPLE = ([12, 7, 11, 8, 9, 6, 14], [24, 13, 23, 15, 16, 11, 25], 33)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
