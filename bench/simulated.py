"""The CUDA engine on the simulator. Its counts are exact, and its times are estimates."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Row, Section

SIMULATE = Path(__file__).parents[1] / "scripts/simulate"
HOT_SHARE = 0.2
CAVEAT = "No GPU ran this. The times are good to a factor of two at best."


@dataclass(frozen=True)
class Case:
    path: Path
    options: tuple[str, ...] = ()
    gpu: str = "a100"
    multiprocessors: int | None = None


def _cases(bench: Bench) -> list[Case]:
    cases = [Case(bench.generate("ta011")), Case(bench.generate("ta030"))]
    if bench.quick:
        return cases
    cases += [
        Case(bench.generate("ta030"), gpu="h100"),
        Case(bench.generate("ta022")),
        Case(bench.generate("flowshop", "--jobs", 20, "--machines", 3), ("--plain",)),
    ]
    for name in ("jobshop/jsplib/ft10", "jobshop/jsplib/ta04", "tsptw/*/n31g60b40.001*"):
        cases += [Case(path) for path in bench.instances.glob(name)] if bench.instances else []
    if bench.instances:
        # Tours' proofs have small stages, so a beam stands in for large ones.
        tour = bench.instances / "tsp/pr299.tsp"
        cases.append(Case(tour, ("--beam", "2500"), multiprocessors=2))
    return cases


def _lacks_cuda(bench: Bench, section: Section) -> bool:
    """Whether the build has no CUDA engine. If it has none, the section's summary says so."""
    lacks = "no CUDA engine" in bench.output(bench.build / "stagewise", "devices")
    if lacks:
        section.summary.append("This build has no CUDA.")
    return lacks


def _simulate(bench: Bench, case: Case, engine: str, devices: int = 1) -> tuple[Row, Row]:
    """The result and the simulator's counts. One thread keeps idle ones out of the host's time."""
    counts = bench.scratch / "counts.json"
    architecture = ["--arch", 90] if case.gpu == "h100" else []
    size = [f"PTXSIM_MULTIPROCESSORS={case.multiprocessors}"] if case.multiprocessors else []
    output = bench.output(
        *("env", *size),
        *(SIMULATE, "--build", bench.build, "--gpu", case.gpu, *architecture, "--json", counts),
        *("--devices", devices),
        *("--", "solve", case.path, *case.options, "--engine", engine, "--threads", 1, "--json"),
    )
    return json.loads(output), json.loads(counts.read_text())


def _hot_kernels(counts: Row) -> str:
    return "; ".join(
        f"{kernel['name']}: {kernel['thread_instructions'] / kernel['warp_instructions']:.1f} lanes"
        f", {kernel['global_useful_bytes'] / (32 * kernel['global_sectors']):.0%} of sectors"
        for kernel in counts["kernels"]
        if kernel["estimated_seconds"] > HOT_SHARE * counts["estimated_seconds"]["kernels"]
    )


def measure(bench: Bench) -> Section:
    section = Section("--engine cuda on a simulated GPU: exact counts, and ESTIMATED times")
    if _lacks_cuda(bench, section):
        return section
    for case in (case for case in _cases(bench) if re.search(bench.only, case.path.name)):
        result, counts = _simulate(bench, case, "cuda")
        on_cpu = bench.solve(case.path, *case.options, "--threads", 1)
        if (result["status"], result["value"]) != (on_cpu["status"], on_cpu["value"]):
            bench.disagreements.append(f"{case.path.name}: the simulated GPU")
        expanded = result["stats"]["expanded"]
        estimate = counts["estimated_seconds"]
        section.add(
            instance=" ".join((case.path.name, *case.options)),
            code=f"sm_{counts['ptx_architecture']}",
            launches=counts["all_kernels"]["launches"],
            waits=counts["counted"]["synchronisations"],
            instructions_a_label=counts["all_kernels"]["warp_instructions"] / expanded,
            labels_against_cpu=expanded / on_cpu["stats"]["expanded"],
            kernels_ms=1e3 * estimate["kernels"],
            overheads_ms=1e3 * (estimate["without_host"] - estimate["kernels"]),
            host_ms=1e3 * counts["measured_seconds"]["host"],
            cpu_measured_ms=1e3 * on_cpu["seconds"],
            hot_kernels=_hot_kernels(counts),
        )
    short = [Case(bench.generate(f"ta{number:03}")) for number in range(1, 21) if number != 17]
    calls = sum(_simulate(bench, case, "auto")[1]["counted"]["device_surveys"] for case in short)
    section.summary.append(f"`auto` called the driver {calls} times on ta001 to ta020 but ta017.")
    section.summary.append(CAVEAT)
    return section


def _guided_beam_on_cpu(bench: Bench, case: Case) -> tuple[int, float]:
    """The labels and the seconds of the last guided beam, on one thread."""
    options = (*case.options, "--engine", "cpu", "--threads", "1", "--log-search")
    command = [str(bench.build / "stagewise"), "solve", str(case.path), *options]
    log = subprocess.run(command, check=True, capture_output=True, text=True).stderr.splitlines()
    last = max(place for place, line in enumerate(log) if "formulation=guided" in line)
    labels = int(re.findall(r"labels=(\d+)", log[last])[0])
    return labels, float(log[last].split()[0]) - float(log[last - 1].split()[0])


def wide_beam(bench: Bench) -> Section:
    section = Section(
        "A guided beam on a simulated A100, with an ESTIMATED time, and on one thread"
    )
    if _lacks_cuda(bench, section):
        return section
    width = 20_000 if bench.quick else 1_000_000
    case = Case(bench.generate("ta081"), ("--beam", str(width)))
    labels, seconds = _guided_beam_on_cpu(bench, case)
    counts = _simulate(bench, case, "cuda")[1]
    # The pilots run on the CPU, so all that the device does under this name is the one beam.
    turns = [
        part for part in counts["ranges"] if part["name"] == "guided beam" and part["launches"]
    ]
    beam = {key: sum(part[key] for part in turns) for key in turns[0] if key != "name"}
    estimate = beam["estimated_seconds_without_host"] + beam["measured_host_seconds"]
    section.add(
        width=width,
        labels=labels,
        cpu_measured_seconds=seconds,
        kernels_and_overheads_seconds=beam["estimated_seconds_without_host"],
        host_seconds=beam["measured_host_seconds"],
        ratio=seconds / estimate,
        instructions_a_label=beam["warp_instructions"] / labels,
        hot_kernels=_hot_kernels(counts),
    )
    section.summary.append(CAVEAT)
    return section


def several_gpus(bench: Bench) -> Section:
    section = Section("One process on one simulated GPU and on two: ESTIMATED times")
    if _lacks_cuda(bench, section):
        return section
    cases = [Case(bench.generate("ta030"))]
    if not bench.quick:
        cases.append(Case(bench.generate("flowshop", "--jobs", 20, "--machines", 3), ("--plain",)))
        # A proof that keeps a whole A100 busy for a second would take hours to simulate.
        cases += [Case(bench.generate("ta025"), multiprocessors=1), Case(bench.generate("ta021"))]
    for case in cases:
        optimum = bench.solve(case.path)["value"]
        for devices in (1, 2):
            result, counts = _simulate(bench, case, "cuda", devices)
            if (result["status"], result["value"]) != ("optimal", optimum):
                bench.disagreements.append(f"{case.path.name}: {devices} simulated GPUs")
            section.add(
                instance=" ".join((case.path.name, *case.options)),
                multiprocessors=case.multiprocessors or "all",
                devices=devices,
                labels=result["stats"]["expanded"],
                kernels_and_overheads_ms=1e3 * counts["estimated_seconds"]["without_host"],
                host_ms=1e3 * counts["measured_seconds"]["host"],
                mib_between_devices=counts["counted"]["bytes_between_devices"] / 2**20,
            )
    section.summary.append(CAVEAT)
    return section
