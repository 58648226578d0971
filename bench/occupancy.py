"""What the compiler reports for each CUDA kernel, and the occupancy that follows. No GPU runs."""

import itertools
import json
import re
import shlex
import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import Bench, Section

# Warps and blocks for each multiprocessor, from NVIDIA's CUDA programming guide.
LIMITS = {75: (32, 16), 80: (64, 32), 89: (48, 24), 90: (64, 32), 100: (64, 32), 120: (48, 24)}
REGISTERS = 65536
# The warps in a block, as in cuda/, by how a kernel's name starts. The others have eight.
BLOCKS = {
    "explore_kernel CrewExplorer": 8,
    "explore_kernel": 1,
    **dict.fromkeys(("branch_kernel", "build_kernel", "tighten_kernel", "join_kernel"), 4),
    **dict.fromkeys(("sift_kernel", "sift_shop_kernel", "build_picks_kernel"), 4),
    "sort_and_filter": 16,
}
ENTRY = re.compile(
    r"Compiling entry function '([^']+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers",
    re.DOTALL,
)


def _occupancy(architecture: int, registers: int, family: str) -> int:
    """In percent, as far as registers decide it. They are handed out eight at a time."""
    most_warps, most_blocks = LIMITS[architecture]
    warps = next((count for start, count in BLOCKS.items() if family.startswith(start)), 8)
    by_registers = REGISTERS // (32 * warps * -(-registers // 8) * 8)
    return 100 * min(most_warps // warps, by_registers, most_blocks) * warps // most_warps


def _compile(command: str, architecture: int, output: Path) -> list[tuple[str, int, int]]:
    words = [word for word in shlex.split(command) if not word.startswith("--generate-code")]
    words[words.index("-c")] = "-cubin"
    words[words.index("-o") + 1] = str(output)
    words = [word for word in words if not word.startswith("-Werror")]
    words += [f"-arch=sm_{architecture}", "-Xptxas=-v"]
    report = subprocess.run(words, check=True, capture_output=True, text=True).stderr
    plain = subprocess.run(["c++filt"], input=report, check=True, capture_output=True, text=True)
    entries = ENTRY.findall(plain.stdout)
    return [(name, int(spills), int(registers)) for name, spills, registers in entries]


def _family(name: str) -> str | None:
    """A kernel of ours, whatever its model and integer width; the search with its explorer."""
    own = r"stagewise::detail::(?:\(anonymous namespace\)::)?(\w+)"
    match = re.match(rf"(?:void )?{own}(?:<{own})?", name)
    if match is None:
        return None
    return f"{match[1]} {match[2]}" if match[1] == "explore_kernel" else match[1]


def measure(bench: Bench) -> Section:
    section = Section("Registers, and occupancy in percent, for the widest form of each kernel")
    units = json.loads((bench.build / "compile_commands.json").read_text())
    commands = [unit["command"] for unit in units if re.search(r"/cuda_\w+\.cu$", unit["file"])]
    if not commands:
        section.summary.append("This build has no CUDA.")
        return section
    known = bench.output(shlex.split(commands[0])[0], "--list-gpu-code").split()
    jobs = list(itertools.product(commands, (a for a in LIMITS if f"sm_{a}" in known)))
    with ThreadPoolExecutor(bench.threads) as pool:
        outputs = [bench.scratch / f"{number}.cubin" for number in range(len(jobs))]
        reports = list(pool.map(_compile, *zip(*jobs, strict=True), outputs))
    most: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for (_, architecture), report in zip(jobs, reports, strict=True):
        for name, spills, registers in report:
            if family := _family(name):
                most[family][architecture] = max(most[family][architecture], registers)
            if spills:
                section.summary.append(f"{name[:120]} spills {spills} bytes on sm_{architecture}")
    for family, counts in sorted(most.items()):
        cells = {f"sm_{a}": f"{n}, {_occupancy(a, n, family)}%" for a, n in counts.items()}
        section.add(kernel=family, **cells)
    section.summary = section.summary or ["No kernel spills."]
    return section
