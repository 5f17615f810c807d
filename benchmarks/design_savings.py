"""The sharing paper's experiments: the saving against the number of demands and the connectivity.

The paper gives neither its networks nor its demands, so these are Waxman networks of the same sizes, with unit costs.
"""

from statistics import mean

from design_networks import network, print_head, print_row

import tollnet

SEEDS = range(5)
PAPER = {
    (8, 10): {2: 17, 5: 44, 10: 42, 25: 42},
    (15, 28): {2: 19, 5: 16, 10: 27, 25: 35},
    (14, 29): {2: 22, 5: 14, 10: 33, 25: 40},
    (60, 120): {2: 0, 5: 8, 10: 26, 25: 28, 50: 31},
    (100, 100): {2: 10, 10: 15, 20: 20},
    (100, 200): {2: 17, 10: 21, 20: 26},
    (100, 400): {2: 0, 10: 17, 20: 23, 50: 30},
}
"""(routers, links) -> demands -> the saving of the local search in Tables I to V, in percent."""


def designs(routers, links, sites, rates, methods):
    scenarios = [network("waxman", routers, sites, seed, links=links, rates=rates) for seed in SEEDS]
    options = {"best": {"effort": 0.05}}
    return [[tollnet.design(s, method, **options.get(method, {}))["design"] for s in scenarios] for method in methods]


def saving(parts):
    return f"{mean(1 - part['cost'] / part['unshared'] for part in parts):.0%}"


def above(parts):
    return f"{mean(part['cost'] / part['bound'] - 1 for part in parts):.1%}"


def main():
    print(f"Means of {len(SEEDS)} seeds. Savings are those of `search`; the last three columns are above the LP.\n")
    print_head("routers", "links", "demands", "paper", "saving", "one class a site", "`spt`", "`search`", "`best`")
    for (routers, links), rows in PAPER.items():
        for sites, paper in rows.items():
            parts = designs(routers, links, sites, "uniform", ("spt", "search", "best"))
            (apart,) = designs(routers, links, sites, "one-class", ("search",))
            print_row(routers, links, sites, f"{paper}%", saving(parts[1]), saving(apart), *map(above, parts))


if __name__ == "__main__":
    main()
