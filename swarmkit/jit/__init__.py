"""All that knows numba's insides: decorators, shared objects, SIMD, random numbers and the kernel cache."""

from swarmkit.jit.compiler import compiled, helper, inlined, interpreted, kernel
from swarmkit.jit.shared import BoolMatrix, BoolVector, IntMatrix, IntVector, Matrices, Matrix, Shared, Vector

__all__ = [
    "BoolMatrix",
    "BoolVector",
    "IntMatrix",
    "IntVector",
    "Matrices",
    "Matrix",
    "Shared",
    "Vector",
    "compiled",
    "helper",
    "inlined",
    "interpreted",
    "kernel",
]
