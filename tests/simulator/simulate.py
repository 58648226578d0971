"""Runs a CUDA program on the simulator. It keeps what it builds in BUILD/simulated."""

import argparse
import contextlib
import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
NVCC = Path(os.environ.get("CUDACXX") or shutil.which("nvcc") or "/usr/local/cuda/bin/nvcc")
CXX = os.environ.get("CXX", "g++")
KEPT_PROGRAMS = 10
FAULTS = {
    "global": "out-of-bounds write",
    "shared": "of shared memory",
    "freed": "which was freed",
    "misaligned": "misaligned read",
    "host": "the host touched device memory",
    "deadlock": "deadlock",
    "unknown": "not implemented",
    "assert": "assertion",
}


Word = str | Path


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def output(command: Sequence[Word], folder: Path | None = None) -> str:
    done = subprocess.run(list(map(str, command)), cwd=folder, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}ptxsim: {Path(command[0]).name} failed")
    return done.stdout


def is_file(path: Path) -> bool:
    with contextlib.suppress(OSError):  # A linker's option may be too long for a file's name.
        return path.is_file()
    return False


def stamps(words: Iterable[str], folder: Path) -> list[tuple[str, int]]:
    files = [Path(folder, word) for word in words]
    return [(str(file.resolve()), file.stat().st_mtime_ns) for file in files if is_file(file)]


def make(path: Path, command: Sequence[Word], folder: Path) -> Path:
    """Runs `command -o path` unless the path exists. Its name must hold a digest of its inputs."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with Path(f"{path}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            print(f"ptxsim: building {path.name}", file=sys.stderr)
            output([*command, "-o", f"{path}.part"], folder)
            Path(f"{path}.part").replace(path)
    return path


def compile_cuda(command: Sequence[Word], build: Path) -> Path:
    """Compiles one source to an object, again whenever it or a header has changed."""
    listing = build / "simulated/cuda" / f"{digest(command)}.d"

    def current() -> Path:
        return listing.with_name(
            f"{digest(command, stamps(listing.read_text().split()[1:], build))}.o"
        )

    if listing.exists() and current().exists():
        return current()
    fresh = make(listing.with_suffix(f".{os.getpid()}.o"), [*command, "-MD", "-MF", listing], build)
    return fresh.replace(current())


def link(command: Sequence[Word], name: str, library: Path, build: Path) -> Path:
    words = [str(word) for word in command if not re.search(r"(^-l|/lib)cuda(rt|devrt)", str(word))]
    path = build / "simulated/programs" / digest(words, stamps(words, build), library) / name
    if not path.exists():
        for old in sorted(build.glob("simulated/programs/*"), key=os.path.getmtime)[
            :-KEPT_PROGRAMS
        ]:
            shutil.rmtree(old, ignore_errors=True)
    return make(path, [*words, library, f"-Wl,--disable-new-dtags,-rpath,{library.parent}"], build)


def without(words: list[str], *options: str) -> list[str]:
    """Drops each of these options, and the word after it."""
    return [
        word
        for before, word in zip(["", *words], words, strict=False)
        if not {before, word} & set(options)
    ]


def from_target(options: argparse.Namespace, library: Path) -> Path:
    """Links a copy of a built Ninja target."""
    build: Path = options.build
    commands = [
        shlex.split(line)
        for line in output(["ninja", "-t", "commands", options.target], build).splitlines()
    ]
    words = commands[-1][2:] if commands[-1][0] == ":" else commands[-1]
    words = words[: words.index("&&")] if "&&" in words else words
    built = build / words[words.index("-o") + 1]
    if not built.exists():
        sys.exit(f"ptxsim: build the target {options.target} first")
    words = [word for word in without(words, "-o") if "--dependency-file" not in word]
    for command in commands if options.arch or options.lines else []:
        if not any(Path(word).name == "nvcc" for word in command[:2]) or "-c" not in command:
            continue
        replaced = command[command.index("-o") + 1]
        command = without(command, "-o", "-MT", "-MF") + ["-lineinfo"] * options.lines
        if options.arch:
            command = [word for word in command if not word.startswith("--generate-code")]
            command.append(f"-arch=sm_{options.arch}")
        # An object that comes first takes the place of its namesake in an archive.
        words = [
            words[0],
            str(compile_cuda(command, build)),
            *(word for word in words[1:] if word != replaced),
        ]
    program = link(words, built.name, library, build)
    for module in built.parent.glob("*.so"):  # The program may look for these beside itself.
        with contextlib.suppress(FileExistsError):
            (program.parent / module.name).symlink_to(module)
    return program


def from_source(source: Path, options: argparse.Namespace, library: Path) -> Path:
    command: list[Word] = [
        NVCC,
        "-std=c++20",
        "-O2",
        "--expt-relaxed-constexpr",
        "--extended-lambda",
        f"-I{Path.cwd()}",
    ]
    command += [f"-arch=sm_{options.arch or (90 if options.gpu == 'h100' else 80)}", "-lineinfo"]
    compiled = compile_cuda([*command, "-c", source.resolve()], options.build)
    return link([CXX, compiled], source.stem, library, options.build)


def selftest(program: Path, environment: dict[str, str]) -> bool:
    failed = subprocess.run([program], env=environment).returncode != 0
    print("FAIL" if failed else "ok  ", "all results")
    for fault, expected in FAULTS.items():
        done = subprocess.run([program, fault], env=environment, stderr=subprocess.PIPE, text=True)
        caught = done.returncode == 70 and expected in done.stderr
        print("ok  " if caught else "FAIL", "planted fault:", fault)
        failed |= not caught
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(
        "scripts/simulate", description=__doc__, usage="%(prog)s [options] [FILE] -- ARGUMENTS"
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, help="a .cu file, or a program linked with -cudart shared")
    add("--gpu", choices=["a100", "h100"], default="a100")
    add("--json", metavar="FILE", help="also write the counters and estimates there")
    add(
        "--target", default="stagewise_command", help="the Ninja target to run, if there is no FILE"
    )
    add(
        "--build",
        type=Path,
        default=HERE.parents[1] / "build",
        metavar="DIR",
        help="its build folder",
    )
    add("--arch", type=int, metavar="N", help="compile its CUDA sources again, for sm_N")
    add("--lines", action="store_true", help="compile them again with -lineinfo, to see hot lines")
    add("--memory", type=int, metavar="MIB", help="give the device this much memory")
    add("--devices", type=int, metavar="N", help="give the machine this many GPUs")
    add("--shuffle", type=int, metavar="SEED", help="run blocks and warps in a shuffled order")
    add("--strict", action="store_true", help="make races and reads of unwritten memory fatal")
    add("--fail-after", type=int, metavar="N", help="let the device fail at its N-th launch")
    add("--list", action="store_true", help="decode every kernel, and name what is not implemented")
    add("--quiet", action="store_true", help="print only faults and warnings")
    add("--selftest", action="store_true", help="test the simulator")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    options = parser.parse_args(sys.argv[1:split])

    options.build = options.build.resolve()
    library = next(options.build.glob("tests/simulator/libcudart.so.*"), None)
    if library is None:
        sys.exit("ptxsim: this build has no simulator, which needs a CUDA toolkit and x86-64")
    settings = {
        "GPU": options.gpu,
        "JSON": options.json,
        "LIST": options.list,
        "REPORT": not (options.quiet or options.selftest),
        "DEVICES": options.devices,
        "SHUFFLE": options.shuffle,
        "STRICT": int(options.strict),
        "FAIL_AFTER": options.fail_after,
        "MEMORY": (options.memory or 0) << 20,
    }
    environment = os.environ | {
        f"PTXSIM_{name}": str(value) for name, value in settings.items() if value
    }
    environment["NVTX_INJECTION64_PATH"] = str(library)
    if options.selftest:
        sys.exit(selftest(from_source(HERE / "selftest.cu", options, library), environment))
    if options.file is None:
        program = from_target(options, library)
    elif options.file.suffix == ".cu":
        program = from_source(options.file, options, library)
    elif library.name in output(["readelf", "-d", options.file]):
        program = options.file.resolve()
        environment["LD_PRELOAD"] = str(library)
    else:
        sys.exit(
            f"ptxsim: {options.file} does not use {library.name}; "
            "link it with -cudart shared, or use --target"
        )
    os.execve(program, [str(program), *sys.argv[split + 1 :]], environment)


if __name__ == "__main__":
    main()
