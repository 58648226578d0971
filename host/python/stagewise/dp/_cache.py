"""Keeps compiled code on the disk. A file that is missing or damaged is made again."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import llvmlite

_DIGEST_BYTES = 32


def _folder() -> Path:
    if chosen := os.environ.get("STAGEWISE_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stagewise"


@cache
def _compiler_version() -> bytes:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources + llvmlite.__version__.encode()).digest()


def cached(description: str, make: Callable[[], bytes]) -> bytes:
    name = hashlib.sha256(_compiler_version() + description.encode()).hexdigest()

    def seal(code: bytes) -> bytes:
        return hashlib.sha256(name.encode() + code).digest()

    with contextlib.suppress(OSError, RuntimeError), (_folder() / name).open("rb") as file:
        digest, code = file.read(_DIGEST_BYTES), file.read()
        # The file will be run, so another user's is not taken.
        if os.fstat(file.fileno()).st_uid == os.getuid() and digest == seal(code):
            return code
    code = make()
    with contextlib.suppress(OSError, RuntimeError):
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_folder()) as scratch:
            draft = Path(scratch) / name
            draft.touch(mode=0o600)
            draft.write_bytes(seal(code) + code)
            draft.replace(_folder() / name)
    return code
