"""Machine code: loops that numba compiles, and vector arithmetic that LLVM does."""
