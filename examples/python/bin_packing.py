"""The fewest bins that hold some items. The bins are filled one after another."""

import math
from collections.abc import Sequence

from stagewise import dp


def build(sizes: Sequence[int], capacity: int) -> dp.Model:
    if max(sizes) > capacity:
        raise ValueError("an item is larger than a bin")
    model = dp.Model()
    item = model.add_object_type(len(sizes))
    unpacked = model.add_set_var(item, target=list(range(len(sizes))))
    room = model.add_int_resource_var(target=-1, less_is_better=False)
    size = model.add_int_table(sizes)
    nothing_fits = size.min(unpacked) > room

    for one in sorted(range(len(sizes)), key=lambda one: -sizes[one]):
        packed = (unpacked, unpacked.remove(one))
        add = dp.Transition(
            name=f"add {one}",
            preconditions=[unpacked.contains(one), size[one] <= room],
            effects=[packed, (room, room - size[one])],
        )
        model.add_transition(add)
        # The largest item must go into some new bin, and the bins are alike. Of the forced
        # transitions that apply, the first is taken.
        start = dp.Transition(
            name=f"start a bin with {one}",
            cost=1 + dp.IntExpr.state_cost(),
            preconditions=[unpacked.contains(one), nothing_fits],
            effects=[packed, (room, capacity - size[one])],
        )
        model.add_transition(start, forced=True)
    model.add_base_case([unpacked.is_empty()])

    # What does not fit the open bin needs new ones.
    work = size[unpacked] - dp.max(room, 0)
    model.add_dual_bound(math.ceil(work / capacity))
    # A beam expects the rest to waste a tenth, and so prefers to have packed the large items.
    model.set_guide(11 * work / (10 * capacity))
    return model


EXAMPLE = ([44, 24, 24, 22, 21, 17, 8, 8, 6, 6], 61)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
