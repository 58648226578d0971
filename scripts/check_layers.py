"""Checks that each file of the product is in a known folder, and includes only layers below it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# A problem may build on those in the lines before its own.
PROBLEMS = (
    ("tour", "qap"),
    ("path", "ordering"),
    ("routing", "machines"),
    ("flow_shop",),
    ("job_shop",),
)
# A tour's files may describe a fleet, and a job shop's a flow shop.
FORMATS = (("routing", "machines", "qap", "ordering"), ("tour", "path", "flow_shop"), ("job_shop",))
# These are one layer with their problem's folder. Its `formats` is a layer above every algorithm.
PARTS = ("bound", "formulations", "heuristic")


def for_each(problems: tuple[tuple[str, ...], ...], folder: str) -> list[tuple[str, ...]]:
    return [tuple(folder.format(name) for name in line) for line in problems]


# From the bottom up. The folders of one line do not include each other. So no engine knows a
# model, no algorithm knows a reader, and only the registry knows every problem.
LAYERS = (
    ("kernels", "host/support", "host/include/stagewise/options.hpp"),
    ("host/engine",),
    ("host/engine/cpu", "host/engine/mpi", "host/engine/shards"),
    ("cuda/runtime",),
    ("cuda/stages", "cuda/depth_first"),
    ("host/search", "cuda/models"),
    ("host/portfolio",),
    ("host/methods",),
    ("host/problems",),
    ("kernels/models/generated",),
    *for_each(PROBLEMS, "kernels/models/{}"),
    ("cuda/models/generated",),
    *for_each(PROBLEMS, "cuda/models/{}"),
    *for_each(PROBLEMS, "host/problems/{}"),
    ("host/input/text",),
    ("host/input/workbooks",),
    ("host/input/tables",),
    ("host/input",),
    *for_each(FORMATS, "host/problems/{}/formats"),
    ("host/registry",),
    ("host/report",),
    ("host/api",),
    ("host/cli",),
    ("host/python",),
)
RANKS = {layer: rank for rank, line in enumerate(LAYERS) for layer in line}


def layer_of(file: PurePosixPath) -> str:
    if str(file) in RANKS:
        return str(file)
    # The public headers and their implementation are one thing in two folders.
    if file.is_relative_to("host/include/stagewise"):
        return "host/api"
    is_part = file.parent.name in PARTS and file.parts[:-3] == ("host", "problems")
    return str(file.parents[1] if is_part else file.parent)


def includes(file: Path) -> Iterator[PurePosixPath]:
    for name in re.findall(r'^\s*#\s*include "(.+)"', file.read_text(), re.MULTILINE):
        yield PurePosixPath(f"host/include/{name}" if name.startswith("stagewise/") else name)


def faults_of(file: PurePosixPath, included: list[PurePosixPath]) -> Iterator[str]:
    if (mine := layer_of(file)) not in RANKS:
        yield f"{file} is in no layer"
        return
    for other in included:
        if (theirs := layer_of(other)) not in RANKS:
            yield f"{other} is in no layer"
        elif theirs != mine and RANKS[theirs] >= RANKS[mine]:
            yield f"{file} includes {other}, but {theirs} is not below {mine}"
        elif file.parent.name == "bound" and other.parent.name == "heuristic":
            yield f"{file} includes {other}, but a bound must hold without a heuristic"


def faults(root: Path) -> Iterator[str]:
    for top in ("kernels", "cuda", "host"):
        for file in sorted((root / top).rglob("*")):
            if file.suffix in (".cpp", ".hpp", ".cu", ".cuh"):
                yield from faults_of(PurePosixPath(file.relative_to(root)), list(includes(file)))


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
