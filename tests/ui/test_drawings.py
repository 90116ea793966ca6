from itertools import combinations
from xml.etree import ElementTree

import barriergraph as bg
from tests.helpers import as_csv
from ui.drawings.bowtie import draw_bowtie
from ui.drawings.dependencies import look


def test_no_two_boxes_overlap_in_a_bowtie_of_ten_threats():
    rows = [
        [
            "Overfill",
            f"S{n}",
            f"Threat {n} <&> " + "with long words " * n,
            f"Harm {n % 3}",
            f"B{n}-{k}",
            0.1,
        ]
        for n in range(10)
        for k in range(1 + n % 4)
    ]
    found = bg.read(
        as_csv([["Top event", "Scenario", "Cause", "Consequence", "Tag", "PFD"], *rows])
    )
    svg = ElementTree.fromstring(draw_bowtie(found.bowtie("S0")))
    boxes = [
        [float(each.get(key)) for key in ("x", "y", "width", "height")]
        for each in svg.iterfind("{*}g/{*}rect")
    ]
    assert len(boxes) == 10 + len(rows) + 1 + 3
    for (x, y, w, h), (x2, y2, w2, h2) in combinations(boxes, 2):
        assert x + w <= x2 or x2 + w2 <= x or y + h <= y2 or y2 + h2 <= y
    assert max(y + h for _, y, _, h in boxes) < float(svg.get("height"))


def test_a_failure_never_improves_a_sign_and_a_waiver_is_never_green():
    def sign(**fields):
        return look(bg.NetworkNode("barrier", "North", "X", **fields))[:2]

    assert sign(verdict="credited") == ("✓", "")
    assert sign(verdict="credited", waived=True) == ("▲", "")
    assert sign(verdict="credited", effect="weakened") == ("▲", "↓")
    assert sign(verdict="unverified", effect="weakened") == ("?", "↓")
    assert sign(verdict="rejected", effect="regains credit") == ("✗", "↑")
    assert sign(verdict="credited", effect="falls") == ("✗", "↓")
