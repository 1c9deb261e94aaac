"""Memory for compiled code, all zeros at first. It lasts until the function that asked for it returns.

Called from Python, these make ordinary arrays and objects. `codegen/scratch.py` defines them.
"""

from swarmkit.jit.deferred import operations_of

__getattr__ = operations_of("scratch")
