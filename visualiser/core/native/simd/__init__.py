"""Arithmetic on several numbers at once, in 32 bits, 64 or more, compiled when it is needed.

A shader cannot be relied on for doubles, and numba would take seconds over each new formula. So
the mathematics is written as plain Python over `Real` and `Complex` values. Running it once notes
each operation down as LLVM's code, which is compiled in a few hundredths of a second. Only numbers
and names of our own go into that code. There is no fast-math, so all machines give the same
bits, except that a processor without fused multiply-add (FMA) rounds `Real.fused` twice.
"""
