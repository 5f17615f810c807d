"""Figures 4 and 5 of the paper on best-effort-friendly routing, on the stand-in network; what sharing saves; DTEP.

With a folder as its argument, it also draws them there as figure-4/curves.svg and figure-5/curves.svg.
"""

import sys
import warnings
from pathlib import Path

import tollnet

NETWORK = "standin-15"
LOADS = (0, 10, 20, 30, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90)
FIGURES = {4: (1, 50), 5: (2, 75)}
"""Figure -> effective over mean bandwidth, and the load up to which the paper has blocking well under 1% at 40 E."""


def blocking(point):
    return f"{point['blocking']:.2%} ({point['ci95'][0]:.2%}–{point['ci95'][1]:.2%})"


def figures(folder):
    columns = []
    for number, (excess, knee) in FIGURES.items():
        out = folder and folder / f"figure-{number}"
        result = tollnet.simulate(NETWORK, "pier", erlangs=40, excess=excess, best_effort=LOADS, out=out)
        columns.append(["well under 1%" if load <= knee else "rises" for load in LOADS])
        columns.append([blocking(point) for point in result["sweep"]["points"]])
    print("PI-ER at 40 E, 30,000 requests a point, with 95% intervals\n")
    print("| best effort, Mbit/s | Figure 4 | tollnet | Figure 5 | tollnet, `--excess 2` |\n|---|---|---|---|---|")
    for row in zip(LOADS, *columns, strict=True):
        print("| " + " | ".join(map(str, row)) + " |")


def sharing():
    print("\nNo best effort. Overhead is the bandwidth set aside for backups over that of the primaries.\n")
    print("| E | backups | blocking | overhead | the same backups, unshared | saved | primary hops | capacity booked |")
    print("|---|---|---|---|---|---|---|---|")
    for erlangs in (40, 80):
        for backups in ("shared", "dedicated"):
            part = tollnet.simulate(NETWORK, "pier", erlangs=erlangs, backups=backups)["admission"]
            booked = part["utilisation"] * (1 + part["backup"]["overhead"])
            shares = " | ".join(f"{part['backup'][key]:.0%}" for key in ("overhead", "dedicated_overhead", "saving"))
            print(f"| {erlangs} | {backups} | {blocking(part)} | {shares} | {part['mean_hops']:.2f} | {booked:.1%} |")


def batches():
    print("\nDTEP at 300 E, 8,000 requests. The grades are shares of those that were admitted.\n")
    grades = ("optimal", "good", "satisfactory", "poor")
    print(f"| policy | priority | refused | mean wait, s | 95% wait at most, s | {' | '.join(grades)} |")
    print("|---" * 9 + "|")
    for point in tollnet.simulate(NETWORK, "php,ld2", erlangs=300, requests=8000)["sweep"]["points"]:
        for row in point["priorities"]:
            waits = f"{row['mean_wait']:.1f} | {row['p95_wait']:.1f}"
            shares = " | ".join(f"{row[grade]:.1%}" for grade in grades)
            print(f"| {point['policy']} | {row['priority']} | {row['blocking']:.1%} | {waits} | {shares} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", tollnet.TollnetWarning)
    figures(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
    sharing()
    batches()
