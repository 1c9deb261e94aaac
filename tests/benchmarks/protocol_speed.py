"""Time the CEC 2013 protocol beside another commit of swarmkit, which runs at the same time.

    python tests/benchmarks/protocol_speed.py COMMIT [RUNS]

Each side runs `scout` with one worker, after a short run that compiles its kernels.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = """
import sys, time, swarmkit
def study(runs):
    text = f"study cec {{ compare = [scout]; problems = [cec2013]; runs = {runs}; within = 1e-5 }}"
    return swarmkit.run_study(swarmkit.parse_study(text), workers=1)
study(1)
start = time.process_time()
results = study(sys.argv[1])
print(time.process_time() - start, results.runs[results.measure].mean())
"""


def main(commit, runs="50"):
    with tempfile.TemporaryDirectory() as other:
        files = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", other], input=files, check=True)
        command = [sys.executable, "-c", SCRIPT, runs]
        sides = [subprocess.Popen(command, cwd=tree, stdout=subprocess.PIPE) for tree in (ROOT, other)]
        ours, theirs = ([float(each) for each in side.communicate()[0].split()] for side in sides)
    print(f"{'':10} seconds  score")
    for name, (seconds, score) in ("this tree", ours), (commit, theirs):
        print(f"{name:10} {seconds:7.0f} {score:6.3f}")
    print(f"{'ratio':10} {ours[0] / theirs[0]:7.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
