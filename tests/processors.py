"""Older x86-64 processors, as settings that make numba, LLVM and the C library take us for one."""

import platform

_WITHOUT = "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX,-AVX2,-AVX512F"


def _as(name, lacking):
    return {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": "", "GLIBC_TUNABLES": lacking}


IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
OLDER = {
    "an Atom, without FMA": _as("tremont", _WITHOUT),
    "a virtual machine's default, with only SSE2": _as("x86-64", f"{_WITHOUT},-SSE4_1,-SSE4_2"),
}
