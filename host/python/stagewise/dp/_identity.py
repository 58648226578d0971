"""Tells one model from another in a checkpoint.

Stored checkpoints hold this digest, so it depends on what the user stated and on nothing that the
compiler chooses. Names and the guide change no answer, and are left out.
"""

from functools import cache
from hashlib import sha256

from ._model import Model
from ._nodes import Node


def identity_of(model: Model) -> str:
    @cache
    def digest(node: Node) -> str:
        text = node.heading(with_constant=True) + " ".join(map(digest, node.args))
        return sha256(text.encode()).hexdigest()

    parts = [
        bool(model.maximize),
        [objects.number for objects in model._types],
        [
            (one.kind, one.objects and one.objects.index, one.target, one.less_is_better)
            for one in model._variables
        ],
        [table.rows for table in model._tables],
        [digest(move.as_node()) for move in model._moves],
        [[digest(rule.node) for rule in case] for case in model._base_cases],
        [digest(rule.node) for rule in model._constraints],
        [digest(rule.node) for rule in model._bounds],
    ]
    return sha256(repr(parts).encode()).hexdigest()
