"""A made-up portfolio of any size, with 500 scenarios to a site and three claims to a scenario."""

import csv
import random
from collections.abc import Iterator
from pathlib import Path

PER_SITE = 500
HEADER = (
    "Site,Asset,Hazard,Top event,Scenario,Cause,Cause type,Cause frequency,Cause components,"
    "Cause management system,Enabling probability,Modifier probability,Consequence,Severity,"
    "Target frequency,Barrier tag,Barrier,Barrier type,PFD,SIL,Components,Last tested,"
    "Test interval,Management system"
)
DELIVERED = "availability,commitment,communication,competence,conflict resolution,interface,procedures,spares"


def _scenario(site: str, n: int, pick: random.Random) -> Iterator[list[object]]:
    """Each has its own alarm. Two share a SIF, and the five of a vessel share its relief valve."""
    loop, pair, vessel = 1000 + n, 3000 + n // 2, 5000 + n // 5
    head = [
        site,
        f"Vessel V-{vessel}",
        "Hydrocarbon under pressure",
        "Loss of containment",
        f"S-{n}",
    ]
    head += [f"Control loop {loop} fails", "bpcs", pick.choice(["0.1", "0.2"])]
    head += [
        f"PT-{loop}; DCS-{n % 4}; PV-{loop}",
        f"{site} instruments",
        "",
        pick.choice(["", "0.5"]),
    ]
    head += [f"Fire {n % 2}", f"C{1 + vessel % 3}", ""]
    sensor = f"PT-{loop}" if pick.random() < 0.1 else f"PT-{loop + 1000}"
    tested = "2019-03-04" if vessel % 20 == 0 else "2026-05-12"
    alarm = [f"PAH-{loop + 1000}", "High pressure alarm", "independent alarm", 0.1, ""]
    sif = [f"SIF-{pair}", "High pressure closes the inlet", "sif", 0.005, 2 if pair % 10 else 1]
    relief = [f"PSV-{vessel}", "Relief valve", "relief", 0.01, ""]
    yield [
        *head,
        *alarm,
        f"{sensor}; Panel operator",
        "2026-05-12",
        "12 months",
        f"{site} operations",
    ]
    yield [
        *head,
        *sif,
        f"PZT-{pair}; SIS-1; XV-{pair}",
        "2026-05-12",
        "12 months",
        f"{site} instruments",
    ]
    yield [*head, *relief, f"PSV-{vessel}", tested, "24 months", "Valve contractor"]


def write_portfolio(folder: Path, scenarios: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    pick = random.Random(1)
    sites = [f"Site {n + 1}" for n in range(scenarios // PER_SITE)]
    systems = [
        "Valve contractor",
        *(f"{s} {team}" for s in sites for team in ("operations", "instruments")),
    ]
    links = [
        ("SIS-1", "Switchboard 1"),
        ("Switchboard 1", "Regional grid"),
        ("DCS-0", "Switchboard 2"),
    ]
    files = {
        "lopa": (
            HEADER,
            (r for site in sites for n in range(PER_SITE) for r in _scenario(site, n, pick)),
        ),
        "components": (
            "Site,Component,Depends on",
            [["", "Regional grid", ""], *([site, *link] for site in sites for link in links)],
        ),
        "audits": (
            "Management system,Date,Delivery system,Score",
            (
                [s, "2026-06-15", d, pick.randint(3, 8)]
                for s in systems
                for d in DELIVERED.split(",")
            ),
        ),
    }
    for name, (header, rows) in files.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header.split(","), *rows])
    return folder
