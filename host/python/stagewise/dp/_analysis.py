"""What can be told of a model without a search."""

from functools import cache

from ._model import Model
from ._nodes import Node, Variable

_FEWEST_STAGES = 8
_UNKNOWN_STAGES = 32


def highest_elements(model: Model) -> dict[Variable, int]:
    """The most that each element can be. Past its type's number, its effects need a check."""
    highest = {one: one.target for one in model._variables if one.kind == "element"}
    for move in model._moves:
        for variable, node in move.effects.items():
            if variable in highest and variable.objects:
                number = variable.objects.number
                fits = node.op == "number" and node.value >= 0
                highest[variable] = max(highest[variable], node.value if fits else number + 1)
    return highest


def expected_stages(model: Model) -> int:
    """A guess at the most transitions in a solution. A search that needs more starts again."""
    counters: set[Variable] = set()
    for move in model._moves:
        for variable, node in move.effects.items():
            counts = variable.kind == "element" and node.op in ("add", "sub")
            if variable.kind == "set" or counts:
                counters.add(variable)
    sizes = {variable.objects for variable in counters}
    stages = sum(objects.number for objects in sizes if objects) or _UNKNOWN_STAGES
    if any(counters.isdisjoint(move.effects) for move in model._moves):
        stages *= 2
    return max(stages + 1, _FEWEST_STAGES)


def has_no_negative_cost(model: Model) -> bool:
    """Variables count as never negative until an effect is found that may make one so."""
    doubtful = {variable for variable in model._variables if variable.target < 0}

    @cache
    def holds(node: Node) -> bool:
        if node.op == "number":
            return bool(node.value >= 0)
        if node.op == "variable":
            return node.value not in doubtful
        if node.op.startswith("table"):
            return bool(node.value.is_nonnegative)
        if node.op in ("add", "mul", "min", "div", "div_up", "mod", "select"):
            return all(map(holds, node.args[node.op == "select" :]))
        return node.op == "len" or (node.op == "max" and any(map(holds, node.args)))

    effects = [
        pair for move in model._moves for pair in move.effects.items() if pair[0].kind == "int"
    ]
    while found := {variable for variable, node in effects if not holds(node)} - doubtful:
        doubtful |= found
        holds.cache_clear()
    costs = [move.cost for move in model._moves if move.cost]
    return all(map(holds, [*costs, *(cost.node for _, cost in model._base_cases)]))
