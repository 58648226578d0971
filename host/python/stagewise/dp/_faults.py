"""Finds out, in plain Python, why compiled code gave up on a state."""

from ._check import cycle_message
from ._inputs import LARGEST
from ._model import Model
from ._recurrence import State, describe, join
from ._transitions import Move


def raise_the_cause(model: Model, path: list[Move]) -> None:
    """Returns if the model has no mistake there, so that the search only needs more room."""
    state, total = State(model), None
    steps = {state.values: 0}
    for step, move in enumerate(path, 1):
        cost = state.cost(move)
        total = total if cost is None else join(model, total, cost)
        state = state.after(move)
        if steps.setdefault(state.values, step) != step:
            raise ValueError(cycle_message(state, path[steps[state.values] : step]))
    try:
        _expand(state, total)
    except (ArithmeticError, IndexError, ValueError) as error:
        how = f"The search came there by {describe(path)}" if path else "That is near the start"
        raise type(error)(f"{error}. {how}") from None


def _expand(state: State, total: int | None) -> None:
    model = state.model
    state.dual_bound()
    for move in state.moves():
        child = state.after(move)
        if not child.is_allowed():
            continue
        cost, last = state.cost(move), child.base_cost()
        so_far = total if cost is None else join(model, total, cost)
        numbers = {
            "the cost": so_far,
            "the whole cost": None if last is None else join(model, so_far, last),
        }
        numbers |= {str(one): child.values[one.index] for one in move.effects if one.kind == "int"}
        for what, number in numbers.items():
            if number is not None and abs(number) >= LARGEST:
                raise OverflowError(
                    f"{what} must stay below 2**58 in size, but {move.transition} makes it "
                    f"{number} from the state {state}"
                )
        if last is None:
            child.dual_bound()
            if model._guide:
                child.value_of(model._guide)
