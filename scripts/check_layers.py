"""Checks that each file of the product includes only its own layer and those below it."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# From the bottom up. A file is of the entry that matches the most of its path, and the entries of
# one line do not include each other. So no engine knows a model, and no family knows the registry.
LAYERS = (
    ("kernels", "host/support", "host/include/stagewise/options.hpp"),
    ("host/engine",),
    ("host/cpu", "host/mpi", "cuda"),
    ("host/driver",),
    ("host/problem", "kernels/models"),
    ("host/io", "cuda/models"),
    ("host/tables",),
    ("host/common",),
    ("host/families",),
    ("host/registry",),
    ("host/report",),
    ("host/api", "host/include/stagewise"),
    ("host/cli",),
    ("host/python",),
)
# The public headers and their implementation are one thing in two folders.
SAME_FOLDER = {"host/include/stagewise": "host/api"}
RANKS = {entry: rank for rank, entries in enumerate(LAYERS) for entry in entries}


def entry_of(path: PurePosixPath) -> str | None:
    entry = next((str(part) for part in (path, *path.parents) if str(part) in RANKS), None)
    return SAME_FOLDER.get(entry, entry) if entry else None


def includes(root: Path) -> Iterator[tuple[PurePosixPath, PurePosixPath]]:
    for top in ("kernels", "cuda", "host"):
        for file in sorted((root / top).rglob("*")):
            if file.suffix not in (".cpp", ".hpp", ".cu", ".cuh"):
                continue
            for name in re.findall(r'^\s*#\s*include "(.+)"', file.read_text(), re.MULTILINE):
                included = f"host/include/{name}" if name.startswith("stagewise/") else name
                yield PurePosixPath(file.relative_to(root)), PurePosixPath(included)


def faults(root: Path) -> Iterator[str]:
    folders: graphlib.TopologicalSorter[PurePosixPath] = graphlib.TopologicalSorter()
    for file, included in includes(root):
        mine, theirs = entry_of(file), entry_of(included)
        if mine is None or theirs is None:
            yield f"{included if mine else file} is in no layer"
        elif mine != theirs:
            if RANKS[theirs] >= RANKS[mine]:
                yield f"{file} includes {included}, but {theirs} is not below {mine}"
        elif file.parent != included.parent and mine not in SAME_FOLDER.values():
            folders.add(file.parent, included.parent)
    try:
        folders.prepare()
    except graphlib.CycleError as error:
        yield "these folders include each other: " + ", ".join(map(str, error.args[1][1:]))


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
