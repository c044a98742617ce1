"""From LLVM's text to this machine's code.

Like numba, it compiles for another processor if NUMBA_CPU_NAME names one.
"""

import os
import re
import weakref
from functools import cache
from typing import Any

_PROBE = """
declare double @llvm.{name}.f64({types})
define double @probe(double %x) {{
  %y = call double @llvm.{name}.f64({arguments})
  ret double %y
}}
"""


class MachineCode:
    """Compiled functions. Their addresses are good while this lives."""

    def __init__(self, engine: Any, context: Any) -> None:
        self._engine = engine
        # Left to the garbage collector, the context could be freed first, which crashes.
        weakref.finalize(self, _close_in_order, engine, context).atexit = False

    def address_of(self, function: str) -> int:
        return self._engine.get_function_address(function)


def compiled(source: str) -> MachineCode:
    from llvmlite import binding

    machine = _target_machine()
    context = binding.create_context()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(source, context), machine)
    code = MachineCode(engine, context)
    engine.finalize_object()
    return code


@cache
def has_instruction(name: str, operands: int) -> bool:
    """Whether the processor itself can do one of LLVM's functions, such as "fma" or "floor".

    If it cannot, LLVM calls the C library for each lane, which is up to 300 times slower."""
    from llvmlite import binding

    machine = _target_machine()
    types, arguments = (", ".join([each] * operands) for each in ("double", "double %x"))
    probe = binding.parse_assembly(_PROBE.format(name=name, types=types, arguments=arguments))
    return not re.search(rf"\b_?{name}\b", machine.emit_assembly(probe))


def _target_machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name else features)
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(name or binding.get_host_cpu_name(), features, 1, jit=True)


def _close_in_order(engine: Any, context: Any) -> None:
    engine.close()
    context.close()
