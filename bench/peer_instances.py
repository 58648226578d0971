"""The few file formats that the peers are compared on, as plain lists."""

import math
import re
from pathlib import Path

Table = list[list[int]]


def _rows(text: str) -> list[list[float]]:
    lines = (line.split() for line in text.splitlines())
    return [[float(word) for word in words] for words in lines if words and words[0][0].isdigit()]


def euclidean_tour(path: Path) -> Table:
    section = re.split(r"NODE_COORD_SECTION", path.read_text())[1]
    points = [row[1:] for row in _rows(section)]
    return [[int(math.dist(first, second) + 0.5) for second in points] for first in points]


def flow_shop(path: Path) -> Table:
    """One row for each job, from Taillard's layout or from pairs of a machine and a duration."""
    sizes, *rows = ([int(number) for number in row] for row in _rows(path.read_text()))
    if (len(rows), len(rows[0])) == (sizes[0], 2 * sizes[1]) and rows[0][::2] == [*range(sizes[1])]:
        return [row[1::2] for row in rows]
    return [list(job) for job in zip(*rows, strict=True)]


def job_shop(path: Path) -> list[list[tuple[int, int]]]:
    jobs = [[int(number) for number in row] for row in _rows(path.read_text())[1:]]
    return [list(zip(job[::2], job[1::2], strict=True)) for job in jobs]


def time_windows(path: Path) -> tuple[Table, Table]:
    rows = [[int(number) for number in row] for row in _rows(path.read_text())]
    size = rows[0][0]
    return rows[1 : 1 + size], rows[1 + size :]


def talent(path: Path) -> tuple[Table, list[int], list[int]]:
    """Each scene's actors and days, and each actor's wage."""
    scenes, actors, *numbers = map(int, path.read_text().split()[1:])
    rows = [numbers[actor * (scenes + 1) :][: scenes + 1] for actor in range(actors)]
    casts = [[actor for actor, row in enumerate(rows) if row[scene]] for scene in range(scenes)]
    return casts, numbers[actors * (scenes + 1) :][:scenes], [row[-1] for row in rows]


def assembly_line(path: Path) -> tuple[list[int], Table, int]:
    """Each task's time and predecessors, and the cycle time."""
    parts = dict(re.findall(r"<([a-z ]+)>([^<]*)", path.read_text()))
    times = [int(row[1]) for row in _rows(parts["task times"])]
    pairs = _rows(parts["precedence relations"].replace(",", " "))
    before = [
        [int(first) - 1 for first, then in pairs if then == task + 1] for task in range(len(times))
    ]
    return times, before, int(parts["cycle time"])
