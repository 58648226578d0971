"""Make products so that the fewest customers have an order that is begun but not complete.

Each such customer has an open stack. A transition makes all that one customer still lacks, which
opens the stack of everyone who ordered any of it.
"""

from collections.abc import Sequence

from stagewise import dp


def build(orders: Sequence[Sequence[int]]) -> dp.Model:
    everyone = range(len(orders))
    model = dp.Model()
    customer = model.add_object_type(len(orders))
    unserved = model.add_set_var(customer, target=list(everyone))
    opened = model.add_set_var(customer, target=[])
    shares_with = model.add_set_table(
        [[other for other in everyone if set(order) & set(orders[other])] for order in orders],
        object_type=customer,
    )

    for one in everyone:
        stacks = (opened | shares_with[one]) & unserved
        # Serving a customer who opens no new stack can only help, so it may come next.
        for forced in (True, False):
            serve = dp.Transition(
                name=f"serve {one}" + " at once" * forced,
                cost=dp.max(stacks.len(), dp.IntExpr.state_cost()),
                preconditions=[unserved.contains(one)] + [shares_with[one] <= opened] * forced,
                effects=[(unserved, unserved.remove(one)), (opened, opened | shares_with[one])],
            )
            model.add_transition(serve, forced=forced)
    model.add_base_case([unserved.is_empty()])
    model.add_dual_bound(0)
    return model


EXAMPLE = ([[0, 1], [1, 2, 5], [3], [2, 3, 4], [0, 4], [5, 6], [6, 7], [0, 7]],)

if __name__ == "__main__":
    result = dp.solve(build(*EXAMPLE))
    print(result.status, result.value, [step.name for step in result.transitions])
