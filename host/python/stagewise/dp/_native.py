"""Machine code for the CPU and PTX for the GPU, both from LLVM."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import binding as llvm

from ._cache import cached
from ._program import Lowering, Program

_HEADER_END = ".address_size 64"
_DECLARATION = re.compile(r"^\.extern \.func[^;]*?\bstagewise_\w+\s*\([^;]*;", re.MULTILINE)


@cache
def _host() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return (
        llvm.get_process_triple(),
        llvm.get_host_cpu_name(),
        llvm.get_host_cpu_features().flatten(),
    )


def _host_machine() -> Any:
    triple, processor, features = _host()
    return llvm.Target.from_triple(triple).create_target_machine(processor, features, jit=True)


def _optimised(program: Program, machine: Any, on_device: bool) -> Any:
    from ._functions import module_text  # Code from the cache does without LLVM's builder.

    module = llvm.parse_assembly(module_text(program, on_device))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    # The loops are short, and most of them walk the bits of a set.
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return module


class HostCode:
    """The addresses of a program's functions, which hold for as long as this object lives."""

    def __init__(self, lowering: Lowering) -> None:
        def compile_object() -> bytes:
            machine = _host_machine()
            return bytes(machine.emit_object(_optimised(lowering.program, machine, False)))

        code = cached(f"{_host()} {lowering.signature()}", compile_object)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _host_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.addresses: dict[str, int] = {
            name: self._engine.get_function_address(f"stagewise_{name}")
            for name in lowering.program.functions
        }


def _kernels_file(value_bits: int) -> Path:
    return Path(__file__).with_name(f"kernels{value_bits}.ptx")


def has_kernels() -> bool:
    return _kernels_file(32).exists()


def device_code(lowering: Lowering) -> tuple[str, dict[str, str]]:
    """nvcc's kernels, linked with the model's functions, and the symbol of each kernel."""
    program = lowering.program

    def compile_ptx() -> bytes:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        target = llvm.Target.from_triple("nvptx64-nvidia-cuda")
        machine = target.create_target_machine("sm_75", "+ptx80")
        return str(machine.emit_assembly(_optimised(program, machine, True))).encode()

    functions = cached(f"ptx {lowering.signature()}", compile_ptx).decode().split(_HEADER_END)[1]
    # nvcc's header names the later version of PTX, and so serves both.
    header, kernels = _kernels_file(program.value_bits).read_text().split(_HEADER_END)
    kernels = _DECLARATION.sub("", kernels)
    entries = {
        found[2]: found[1]
        for found in re.finditer(r"\.entry (\w+?\d([a-z_]+)_kernelI\w+)", kernels)
    }
    if not program.costly_bound:
        del entries["tighten"]
    return header + _HEADER_END + functions + kernels, entries
