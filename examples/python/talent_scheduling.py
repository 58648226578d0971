"""The cheapest order of a film's scenes. Actors are paid from their first scene to their last."""

from collections.abc import Sequence

from stagewise import dp


def build(casts: Sequence[Sequence[int]], days: Sequence[int], wages: Sequence[int]) -> dp.Model:
    model = dp.Model()
    scene = model.add_object_type(len(casts))
    actor = model.add_object_type(len(wages))
    unshot = model.add_set_var(scene, target=list(range(len(casts))))
    cast = model.add_set_table(casts, object_type=actor)
    wage = model.add_int_table(wages)
    on_location = cast.union(unshot.complement()) & cast.union(unshot)

    for one, length in enumerate(days):
        # A scene for just the actors who are there keeps nobody waiting, so it may come next.
        for forced in (True, False):
            shoot = dp.Transition(
                name=f"shoot {one}" + " at once" * forced,
                cost=length * wage[cast[one] | on_location] + dp.IntExpr.state_cost(),
                preconditions=[unshot.contains(one)] + [cast[one] == on_location] * forced,
                effects=[(unshot, unshot.remove(one))],
            )
            model.add_transition(shoot, forced=forced)
    model.add_base_case([unshot.is_empty()])

    # Each scene pays at least its own cast.
    pay = [length * sum(wages[who] for who in casts[one]) for one, length in enumerate(days)]
    least_pay = model.add_int_table(pay)
    model.add_dual_bound(least_pay[unshot])
    return model


EXAMPLE = (
    [[0, 2], [1, 3], [0, 1, 4], [2, 4], [3], [0, 3, 4], [1, 2]],
    [2, 1, 3, 1, 2, 1, 2],
    [20, 5, 10, 8, 4],
)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
