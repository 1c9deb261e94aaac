"""Time a script and the command line from start to exit, with an empty kernel cache and with a full one.

python tests/benchmarks/startup_speed.py
"""

import os
import subprocess
import sys
import tempfile
import time

SCRIPT = "import swarmkit; swarmkit.minimize(lambda x: ((x**2 - 1) ** 2).sum(), [(-2, 2)] * 2)"
RUNS = {
    "minimize": ["-c", SCRIPT],
    "run lips himmelblau": ["-m", "swarmkit", "run", "lips", "himmelblau"],
    "run himmelblau": ["-m", "swarmkit", "run", "himmelblau"],
}
OTHERS = {"check lips": ["-m", "swarmkit", "check", "lips"], "--help": ["-m", "swarmkit", "--help"]}


def seconds(arguments, folder):
    """By the clock, and on the processor."""
    start, before = time.perf_counter(), os.times()
    environment = os.environ | {"SWARMKIT_CACHE_DIR": folder}
    subprocess.run([sys.executable, *arguments], env=environment, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def show(name, arguments, folder, cache):
    clock, processor = min(seconds(arguments, folder) for _ in range(1 if cache == "cold" else 9))
    print(f"{name:20} {cache:5} {clock:8.2f} {processor:10.2f}")


def main():
    print(f"{'':20} cache  seconds  processor")
    with tempfile.TemporaryDirectory() as root:
        for name, arguments in RUNS.items():
            folder = tempfile.mkdtemp(dir=root)
            for cache in "cold", "warm":
                show(name, arguments, folder, cache)
        for name, arguments in OTHERS.items():
            show(name, arguments, folder, "warm")


if __name__ == "__main__":
    main()
