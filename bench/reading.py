"""Reading and checking files of each form, at sizes ten times apart."""

import csv
import itertools
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness import Bench, Section


def _table(kind: str, size: int) -> Iterator[Sequence[object]]:
    """Yields a table row by row, since a child's resident size starts at this process's."""
    if kind == "labelled matrix":
        names = [f"Place {place}" for place in range(size)]
        yield ["", *names]
        yield from ([name, *(abs(a - b) for b in range(size))] for a, name in enumerate(names))
    elif kind == "edge list":
        yield ["from", "to", "km"]
        yield from ([a, b, b - a] for a, b in itertools.combinations(range(size), 2))
    else:
        yield ["job", "hours", "release", "due"]
        for job in range(size):
            due = f"2026-04-{1 + job % 28:02}"
            yield [f"Säge {job}", (1 + job % 90) / 60, "2026-03-01 08:00", due]


def _reading_inputs(bench: Bench) -> Iterator[tuple[str, int, Path]]:
    for kind, sizes in (
        ("tsp", (5000, 50000)),
        ("atsp", (500, 1581)),
        ("release", (10000, 100000)),
    ):
        for size in sizes:
            yield kind, size, bench.generate(kind, "--size", size)
    for kind, sizes in (
        ("labelled matrix", (500, 1581)),
        ("edge list", (400, 1265)),
        ("dates", (10000, 100000)),
        ("workbook", (10000, 100000)),
    ):
        for size in sizes:
            path = bench.scratch / "table"
            if kind == "workbook":
                _write_workbook(path, _table(kind, size))
            else:
                with path.open("w", newline="") as file:
                    csv.writer(file).writerows(_table(kind, size))
            yield kind, size, path


def _write_workbook(path: Path, rows: Iterator[Sequence[object]]) -> None:
    def cell(value: object) -> str:
        return f'<c t="{"str" if isinstance(value, str) else "n"}"><v>{value}</v></c>'

    relation = '<a><Relationship Id="{0}" Type="/{0}" Target="{0}.xml"/></a>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", relation.format("officeDocument"))
        archive.writestr("_rels/officeDocument.xml.rels", relation.format("sheet"))
        archive.writestr("officeDocument.xml", '<a><sheets><sheet id="sheet"/></sheets></a>')
        with archive.open("sheet.xml", "w") as sheet:
            sheet.write(b"<a><sheetData>")
            sheet.writelines(f"<row>{''.join(map(cell, row))}</row>".encode() for row in rows)
            sheet.write(b"</sheetData></a>")


def reading(bench: Bench) -> Section:
    section = Section("Reading and checking a file, at sizes ten times apart")
    for kind, size, path in _reading_inputs(bench):
        order = bench.scratch / "order"
        order.write_text(" ".join(str(item + 1) for item in range(size)))
        run = bench.measure(bench.build / "stagewise", "verify", path, order)
        kib = path.stat().st_size >> 10
        section.add(kind=kind, kib=kib, wall=run["wall"], resident_mib=run["resident_mib"])
    return section
