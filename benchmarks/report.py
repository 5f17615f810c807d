"""The size of report.html, and what writing it adds to a command's time.

python benchmarks/report.py [SCENARIO...]
"""

import sys
import tempfile
import time
import warnings
from dataclasses import replace

import tollnet


def measure(name: str, folder: str) -> str:
    began = time.process_time()
    result = tollnet.solve(name, "ld2")
    result = replace(result, parts=result.parts | tollnet.build_trees(result.scenario, "bsp").parts)
    solved = time.process_time() - began
    size = tollnet.write_report(result, folder).stat().st_size
    written = time.process_time() - began - solved
    return f"| {name} | {size / 1e6:.2f} | {written:.2f} | {written / solved:.1%} |"


def main() -> None:
    warnings.simplefilter("ignore", tollnet.TollnetWarning)
    print("| scenario | MB | CPU s | of the time for LD2 and BSP |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        measure("abilene-100", folder)  # loads the kernels
        for name in sys.argv[1:] or ("abilene-100", "cost266-490", "gabriel200-10000"):
            print(measure(name, folder), flush=True)


if __name__ == "__main__":
    main()
