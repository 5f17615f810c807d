"""`best` on 1,000 routers with 500 sites, beside HiGHS on the LP of the same network.

`best` is timed as the whole of `tollnet.design`, and the LP without its routes: CPU seconds, with warm kernels.
The memory is the peak of `tollnet design` in a process of its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from design_networks import network, print_head, print_row

import tollnet
from tollnet.model.result import dump_json
from tollnet.sharing.lp import solve_lp
from tollnet.sharing.problem import Problem

ROUTERS, SITES = 1000, 500
KINDS = (
    ("waxman", {}),
    ("waxman", {"classes": 3}),
    ("waxman", {"links": 4000}),
    ("uniform", {"cost": 1}),
    ("power-law", {}),
    ("grid", {}),
)


def timed(work, *arguments):
    started = time.process_time()
    return work(*arguments), time.process_time() - started


def peak_megabytes(scenario):
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder) / "scenario.json").write_text(dump_json(scenario.to_dict()))
        child = subprocess.Popen([sys.executable, "-m", "tollnet", "design", source], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    scenarios = [network(model, ROUTERS, SITES, 0, **options) for model, options in KINDS]
    # On Linux a child's peak starts from its parent's, so these come before this process has grown.
    peaks = list(map(peak_megabytes, scenarios))
    tollnet.design(scenarios[0])
    print_head("network", "links", "classes", "above LP", "above its own bound", "`best`, s", "LP, s", "ratio", "MB")
    for scenario, peak in zip(scenarios, peaks, strict=True):
        result, quick = timed(tollnet.design, scenario)
        optimum, slow = timed(solve_lp, Problem.of(scenario))
        part = result["design"]
        gaps = (f"{part['cost'] / bound - 1:.2%}" for bound in (optimum.bound.value, part["bound"]))
        size = len(scenario.links), len(scenario.demands[0].classes)
        print_row(scenario.name, *size, *gaps, f"{quick:.2f}", f"{slow:.2f}", f"{quick / slow:.2f}", f"{peak:.0f}")


if __name__ == "__main__":
    main()
