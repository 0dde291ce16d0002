"""Print the results table. `make bench ARGS="solver data"` runs only those parts."""

import os
import platform
import sys

from . import classroom, data, feel, load, sliders, solver, stalls

PARTS = {
    "solver": solver,
    "data": data,
    "sliders": sliders,
    "feel": feel,
    "load": load,
    "stalls": stalls,
    "classroom": classroom,
}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"Unknown part {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| What | Clubgood | Baseline | Result | Target | Verdict |\n|---|---|---|---|---|---|")
for part in sys.argv[1:] or PARTS:
    for row in PARTS[part].run():
        print(row, flush=True)
