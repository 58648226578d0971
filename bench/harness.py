"""Runs the programs under test, one at a time, and keeps what they measured."""

import csv
import json
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Row = dict[str, Any]


@dataclass
class Section:
    title: str
    rows: list[Row] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)

    def add(self, **row: Any) -> None:
        self.rows.append(row)
        print("  ", *(f"{key}={cell(value)}" for key, value in row.items()), file=sys.stderr)

    def markdown(self) -> str:
        lines = [f"## {self.title}", "", *(f"- {line}" for line in self.summary), ""]
        columns = list(dict.fromkeys(key for row in self.rows for key in row))
        if columns:
            table = [columns, ["---"] * len(columns)]
            table += [[cell(row.get(column)) for column in columns] for row in self.rows]
            lines += ["| " + " | ".join(cells) + " |" for cells in table]
        return "\n".join(lines) + "\n"


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 100 else f"{value:.8g}"
    return "" if value is None else str(value)


@dataclass
class Bench:
    build: Path
    instances: Path | None
    threads: int
    quick: bool
    time_limit: float | None  # Replaces every longer limit.
    scratch: Path
    only: str  # A regular expression for the file names of a set's cases.
    extended: Path | None = None
    peer_limit: float | None = None
    disagreements: list[str] = field(default_factory=list)

    def limit(self, seconds: float) -> float:
        return min(seconds, self.time_limit or seconds)

    def output(self, *command: object) -> str:
        return subprocess.run(
            [str(word) for word in command], check=True, capture_output=True, text=True
        ).stdout

    def generate(self, kind: str, *options: object) -> Path:
        path = self.scratch / "-".join(str(word).strip("-") for word in (kind, *options))
        path.write_text(self.output(self.build / "stagewise", "generate", kind, *options))
        return path

    def measure(self, *command: object, fails: bool = False) -> Row:
        """A command's output, its wall time and its largest resident size."""
        # A child of this process would count this one's pages as its own.
        usage = self.scratch / "usage"
        words = ["time", "--quiet", "--format=%M", f"--output={usage}", *map(str, command)]
        with tempfile.TemporaryFile() as output:
            started = time.monotonic()
            subprocess.run(words, stdout=output, stderr=output if fails else None, check=not fails)
            wall = time.monotonic() - started
            output.seek(0)
            return {
                "output": output.read(),
                "wall": wall,
                "resident_mib": int(usage.read_text()) >> 10,
            }

    def solve(self, path: Path, *options: object, launcher: Sequence[str] = ()) -> Row:
        words = [*launcher, self.build / "stagewise", "solve", path, "--json", *options]
        for option, value in (("--threads", self.threads), ("--engine", "cpu")):
            words += [] if option in options else [option, value]
        run = self.measure(*words)
        return run | dict(json.loads(run.pop("output")))

    def baseline(self, *arguments: object) -> Row:
        result: Row = json.loads(self.output(self.build / "bench/stagewise-baseline", *arguments))
        return result

    def has_gpu(self) -> bool:
        return "\ncuda 0:" in self.output(self.build / "stagewise", "devices")

    def hardware(self) -> list[str]:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "")
        devices = self.output(self.build / "stagewise", "devices").splitlines()
        return [f"{model} ({platform.machine()}), {self.threads} threads used", *devices]

    def published(
        self, folder: Path | None = None
    ) -> dict[tuple[str, str, str], tuple[float | None, float]]:
        """The lower and upper values in a folder's optima.csv, by default the public one's."""
        folder = folder or self.instances
        if folder is None or not (folder / "optima.csv").exists():
            return {}
        with (folder / "optima.csv").open() as file:
            return {
                (row["file"], row["instance"], row["objective"]): (
                    float(row["lower"]) if row["lower"] else None,
                    float(row["upper"]),
                )
                for row in csv.DictReader(file)
                if row["upper"]
            }
