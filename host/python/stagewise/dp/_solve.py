"""Runs a model on the engines."""

import json
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from typing_extensions import Unpack

from .. import _core
from .._options import CommonOptions, Progress, search_keywords
from . import _analysis, _inputs
from ._check import require_complete
from ._data import TooNarrow
from ._faults import raise_the_cause
from ._identity import identity_of
from ._model import Model
from ._native import HostCode, device_code, has_kernels
from ._program import Lowering
from ._recurrence import State, describe, value_of_solution
from ._transitions import Move, Transition

_MOST_STAGES = 1 << 20
_STAGE_GROWTH = 4


@dataclass
class Result:
    """The fields are those of the built-in problems, but a solution is a list of transitions."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    value: int | None = None
    bound: int | None = None
    transitions: list[Transition] = field(default_factory=list)
    stopped_by: str | None = None
    optima: int | None = None
    optima_complete: bool = False
    solutions: list[list[Transition]] = field(default_factory=list)
    engine: str = "cpu"
    seconds: float = 0
    stats: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, value={self.value}, bound={self.bound})"


class ModelOptions(CommonOptions, total=False):
    initial: Result | Sequence[Transition | str] | None


def solve(model: Model, **options: Unpack[ModelOptions]) -> Result:
    """Compiles the model, unless its code is in the cache, and solves it without holding the GIL.

    Ctrl-C raises KeyboardInterrupt, whose `result` is the best solution and bound so far.
    """
    require_complete(model)
    try:
        return _Solve(model, dict(options)).run()
    except RecursionError:
        raise ValueError(
            "an expression is nested too deeply: replace a long chain of operations by a table"
        ) from None


class _Job:
    """What the compiled core reads."""

    def __init__(self, lowering: Lowering, stages: int) -> None:
        self._lowering = lowering
        self._code = HostCode(lowering)
        self.functions = self._code.addresses
        self.data = lowering.data.block()
        self.value_bits = lowering.program.value_bits
        self.key_bits = lowering.labels.key_bits
        self.root_key = lowering.labels.root_key
        self.root_values = [lowering.root_cost, *lowering.labels.root_resources]
        self.children = lowering.children
        self.stages = stages
        self.name = f"model-{self.value_bits}-{stages}"
        self.identity = ""
        self.root_bound: int | None = None
        self.outgrown: list[str] = []

    def device_code(self) -> tuple[str, dict[str, str]]:
        return device_code(self._lowering)


class _Solve:
    """A search starts with narrow integers and few stages, and again with more if it needs them."""

    def __init__(self, model: Model, options: dict[str, Any]) -> None:
        self.started = time.monotonic()
        self.model = model
        self.sign = -1 if model.maximize else 1
        self.best = self._initial_moves(options.pop("initial", None))
        self.cutoff = self._cutoff(options.pop("upper_bound", None))
        self.progress: Callable[[Progress], object] | None = options.pop("progress", None)
        self.keywords: dict[str, Any] = search_keywords(options, ModelOptions.__annotations__)
        _core.check_options(self.keywords)
        self.most_solutions = self.keywords.get("max_solutions")
        if self.most_solutions == 0:
            self.keywords["max_solutions"] = 1  # A fault needs the place.
        if self.keywords.get("engine") == "cuda" and not has_kernels():
            raise ValueError(
                "this build of Stagewise cannot run a Python model on a GPU: it was made without "
                "a CUDA toolkit of version 12.8 or later"
            )
        self.outgrown: list[str] = []

    def _cutoff(self, given: Any) -> int | None:
        if given is None or self.sign * given == math.inf:
            return None
        return _inputs.whole(math.floor(self.sign * given), "`upper_bound`")

    def _initial_moves(self, initial: Result | Sequence[Transition | str] | None) -> list[int]:
        moves = self.model._moves
        state, numbers = State(self.model), []
        for step in initial.transitions if isinstance(initial, Result) else initial or []:
            named = [move for move in moves if move.transition is step] or [
                move for move in moves if move.transition.name == getattr(step, "name", step)
            ]
            if not named:
                raise ValueError(f"`initial` lists {step!r}, which is no transition of this model")
            open_moves = state.moves() if len(named) > 1 else named
            move = next((move for move in named if move in open_moves), named[0])
            numbers.append(moves.index(move))
            state = state.after(move) if state.applies(move) else state
        try:
            if numbers:
                value_of_solution(self.model, self._moves(numbers))
        except ValueError as error:
            raise ValueError(f"`initial` is no solution: {error}") from None
        return numbers

    def _moves(self, numbers: list[int]) -> list[Move]:
        return [self.model._moves[number] for number in numbers]

    def run(self) -> Result:
        root = State(self.model)
        allowed = root.is_allowed()
        last = root.base_cost() if allowed else None
        if not allowed or last is not None or not self.model._moves:
            return self._without_search(last)
        bound = root.dual_bound()
        zero_bound = bound is None and self.sign > 0 and _analysis.has_no_negative_cost(self.model)
        self.root_bound = 0 if zero_bound else bound and self.sign * bound
        # Only a bound on the first state keeps narrow values from passing their lower end unseen.
        value_bits = 64 if self.root_bound is None else 32
        stages = _analysis.expected_stages(self.model)
        while True:
            try:
                job = self._job(Lowering(self.model, value_bits, zero_bound), stages)
            except TooNarrow:
                value_bits = 64
                continue
            fields = self._search(job)
            if "status" in fields or fields["raised"]:
                return self._conclude(fields, job)
            value_bits, stages = self._more_room(fields, job)

    def _without_search(self, value: int | None) -> Result:
        found = value is not None and (self.cutoff is None or self.sign * value <= self.cutoff)
        result = Result("optimal", value, value) if found else Result("infeasible")
        if self.keywords.get("all_optima"):
            listed: list[list[Transition]] = [[]] if found and self.most_solutions != 0 else []
            result = replace(result, optima=int(found), optima_complete=True, solutions=listed)
        return result

    def _job(self, lowering: Lowering, stages: int) -> _Job:
        for number in (self.root_bound, self.cutoff):
            lowering.data.require_fit(number or 0)
        job = _Job(lowering, stages)
        if self.root_bound is not None and self.root_bound > -_inputs.LARGEST:
            job.root_bound = min(self.root_bound, _inputs.LARGEST)
        job.outgrown = self.outgrown
        if "checkpoint" in self.keywords or "resume" in self.keywords:
            job.identity = identity_of(self.model)
        return job

    def _search(self, job: _Job) -> dict[str, Any]:
        spent = time.monotonic() - self.started
        keywords: dict[str, Any] = self.keywords | {
            "initial": self.best,
            "upper_bound": self.cutoff,
        }
        if keywords.get("time_limit", 0) > 0:
            keywords["time_limit"] = max(0.0, keywords["time_limit"] - spent)

        def report(seconds: float, stage: int, labels: int, size: int, *figures: str) -> None:
            value, bound = (self._given(json.loads(figure), job) for figure in figures)
            if self.progress:
                self.progress(Progress(spent + seconds, stage, labels, size, value, bound))

        if self.progress:
            keywords["progress"] = report
        fields = _core.run_model(job, keywords)
        self.best = fields["best"] or self.best
        return fields

    def _given(self, minimised: int | None, job: _Job) -> int | None:
        if minimised is None or minimised <= -job._lowering.data.largest:
            return None
        return self.sign * minimised

    def _more_room(self, fields: dict[str, Any], job: _Job) -> tuple[int, int]:
        """The bits and the stages for the next search, unless the model is at fault."""
        self.outgrown.append(job.name)
        if "unsound" in fields:
            raise ValueError(
                "the model has a solution that its dual bounds, resources or forced transitions "
                "rule out. `dp.check_model` on a small instance will show which is unsound"
            )
        if "larger" in fields:
            bits, stages = map(int, fields["larger"].split("-")[1:])
            if bits < job.value_bits:
                self.outgrown.append(fields["larger"])
                return job.value_bits, job.stages
            return bits, stages
        path = self._moves(fields["fault"])
        raise_the_cause(self.model, path)
        if len(path) + 1 >= job.stages:
            if job.stages >= _MOST_STAGES:
                raise ValueError(
                    f"the search has taken {_MOST_STAGES} transitions in a row, and a solution may "
                    f"have no more: {describe(path)}"
                )
            return job.value_bits, min(_STAGE_GROWTH * job.stages, _MOST_STAGES)
        if job.value_bits == 64:
            raise OverflowError(
                "a step of an expression does not fit 64 bits, in a transition that follows "
                f"{describe(path) or 'the start'}"
            )
        return 64, job.stages

    def _checked(self, numbers: list[int], value: int | None) -> list[Transition]:
        moves = self._moves(numbers)
        if value_of_solution(self.model, moves) != value:
            raise RuntimeError(f"the checker does not find the value {value} for {describe(moves)}")
        return [move.transition for move in moves]

    def _conclude(self, fields: dict[str, Any], job: _Job) -> Result:
        if "status" not in fields:
            value = value_of_solution(self.model, self._moves(self.best)) if self.best else None
            result = Result("feasible" if self.best else "unknown", value, stopped_by="interrupt")
            numbers = self.best
        else:
            copied = ("stopped_by", "optima", "optima_complete", "engine", "stats", "notes")
            value, bound = (self._given(fields[name], job) for name in ("value", "bound"))
            result = Result(
                fields["status"],
                value,
                bound,
                **{name: fields[name] for name in copied if name in fields},
            )
            numbers = fields["moves"]
            listed = fields["solutions"][: self.most_solutions]
            result.solutions = [self._checked(solution, value) for solution in listed]
        result.transitions = self._checked(numbers, value) if numbers else []
        result.seconds = time.monotonic() - self.started
        if fields["raised"] is not None:
            vars(fields["raised"])["result"] = result
            raise fields["raised"]
        return result
