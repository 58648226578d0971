"""What solving and pricing return."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from . import _core


class Result:
    """The fields of the command's JSON result. It shows itself as a picture in a notebook."""

    def __init__(self, solved: _core.Solved) -> None:
        self._forms = {
            "json": solved.json(),
            "text": solved.text(),
            "solution": solved.solution_svg(),
            "search": solved.search_svg(),
        }
        fields = json.loads(self._forms["json"])
        self.status: Literal["optimal", "feasible", "infeasible", "unknown"] = fields["status"]
        self.stopped_by: str | None = fields["stopped_by"]
        self.value: float | None = fields["value"]
        self.bound: float | None = fields["bound"]
        self.solution: dict[str, Any] | None = fields["solution"]
        self.optima: int | None = fields.get("optima")
        self.optima_complete: bool = fields.get("optima_complete", False)
        self.solutions: list[dict[str, Any]] = fields.get("solutions", [])
        self.notes: list[str] = fields.get("notes", [])
        self.read_as: str = fields.get("read_as", "")
        self.engine: str = fields["engine"]
        self.seconds: float = fields["seconds"]
        self.stats: dict[str, int] = fields["stats"]

    def to_json(self) -> str:
        """The line that `stagewise solve --json` prints and `stagewise verify` reads."""
        return self._forms["json"]

    def to_svg(self, *, search: bool = False) -> str:
        """A Gantt chart or a map; with `search`, labels by stage and the value over time."""
        return self._forms["search" if search else "solution"]

    def __str__(self) -> str:
        return self._forms["text"].rstrip()

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, value={self.value}, bound={self.bound})"

    def _repr_svg_(self) -> str:
        return self.to_svg()


@dataclass(frozen=True)
class PricedRoute:
    customers: list[int]
    vehicle: int
    cost: float
    reduced_cost: float


@dataclass(frozen=True)
class Pricing:
    """Routes of negative reduced cost, best first. `exact` says that no better one was missed."""

    routes: list[PricedRoute]
    exact: bool
