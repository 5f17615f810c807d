"""The size of report.html, what writing it adds to a command's time, and how quick it is in Chromium.

python benchmarks/report.py [SCENARIO...]
"""

import shutil
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

import tollnet


def in_chromium(path: Path) -> list[float]:
    """CPU seconds of the page's thread: to open it, then to filter, sort, choose, slide and zoom."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        steps = (
            lambda: page.goto(path.as_uri()),
            lambda: page.fill("#requests input", "d9"),
            lambda: page.locator("#requests th button").nth(4).click(),
            lambda: page.locator("#requests tbody button").first.click(),
            lambda: page.locator("#frame").fill("3"),
            lambda: page.press("#map", "+"),
        )
        spent: list[float] = []
        for step in steps:
            step()
            page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            metrics = {row["name"]: row["value"] for row in session.send("Performance.getMetrics")["metrics"]}
            spent.append(metrics["TaskDuration"] - sum(spent))
        return spent


def measure(name: str, folder: str) -> str:
    began = time.process_time()
    result = tollnet.solve(name, "ld2")
    result = replace(result, parts=result.parts | tollnet.build_trees(result.scenario, "bsp").parts)
    solved = time.process_time() - began
    path = tollnet.write_report(result, folder)
    written = time.process_time() - began - solved
    opening, *actions = in_chromium(path)
    writing = f"{path.stat().st_size / 1e6:.2f} | {written:.2f} | {written / solved:.1%}"
    return f"| {name} | {writing} | {opening:.2f} | {max(actions):.2f} |"


def main() -> None:
    warnings.simplefilter("ignore", tollnet.TollnetWarning)
    print("| scenario | MB | to write, s | of the time for LD2 and BSP | to open, s | slowest action, s |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        measure("abilene-100", folder)  # loads the kernels
        for name in sys.argv[1:] or ("abilene-100", "cost266-490", "gabriel200-10000"):
            print(measure(name, folder), flush=True)


if __name__ == "__main__":
    main()
