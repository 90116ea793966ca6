"""Operations on a site's bowties: alone, beside somebody else's, and through an export."""

import random
import re

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, close, credited, tables, verdicts

SPILL = bg.Knot("Spill", "Petrol", "Tank 1")
OVERFILL, LEAK = SPILL.threat("Overfill"), SPILL.threat("Leak")
FIRE, RIVER = SPILL.consequence("Fire"), SPILL.consequence("River polluted")
# The figures are made up.
BUILD = (
    bg.AddBowtie(SPILL, "Overfill", "Fire", {"Cause frequency": "0.1", "Severity": "C2"}),
    bg.PutBarrier(OVERFILL, "LAH-1", {"PFD": "0.1", "Components": "LT-1"}),
    bg.PutBarrier(FIRE, "DIKE-1", {"PFD": "0.01"}),
    bg.AddLine(LEAK, {"Cause frequency": "0.02"}),
    bg.PutBarrier(LEAK, "PSV-1", {"PFD": "0.01"}),
    bg.AddLine(RIVER, {"Severity": "C3"}),
)
RAGGED = """
    Site,Asset,Hazard,Top event,Scenario,Cause,Frequency,Consequence,Barrier tag,PFD,Case
    Depot,Tank 1,Petrol,Spill,D-01,Overfill,0.1,Fire,SIF-1,0.01,
    Depot,Tank 1,Petrol,Spill,D-01,Overfill,0.1,Fire,PSV-1,0.01,
    Depot,Tank 1,Petrol,Spill,D-01,Overfill,0.1,Fire,SIF-2,0.1,upgrade
    Depot,Tank 1,Petrol,Spill,D-02,Overfill,0.5,River polluted,SIF-1,0.05,
    Depot,Tank 1,Petrol,Spill,D-03,Leak,0.02,Fire,,,
"""


@pytest.fixture
def file(tmp_path):
    with bg.open_store(tmp_path / "edits.db") as opened:
        yield opened


def edits_of(store, *operations, site="Depot"):
    edits = store.edit(site)
    edits.do(*operations)
    return edits


def save(store, *operations, site="Depot", who="First engineer"):
    return store.save(store.draft_edit(edits_of(store, *operations, site=site)), who=who)


def frequencies(found):
    return {(r.cause, r.consequence): r.credited_frequency for r in found.risk().scenarios}


def assert_it_comes_back(found):
    assert bg.read(bg.Upload("out.xlsx", found.to_workbook())).graph == found.graph


def test_the_scenarios_follow_the_lines_and_export_and_import_back(store):
    save(store, *BUILD, bg.Retag("LAH-1", "LAH-2"))
    found = store.study(as_of=TODAY)
    assert frequencies(found) == close(
        {
            ("Overfill", "Fire"): 0.1 * 0.1 * 0.01,
            ("Overfill", "River polluted"): 0.1 * 0.1,
            ("Leak", "Fire"): 0.02 * 0.01 * 0.01,
            ("Leak", "River polluted"): 0.02 * 0.01,
        }
    )
    assert_it_comes_back(found)


def test_reorder_remove_undo_and_resume(file):
    edits = edits_of(file, *BUILD, bg.PutBarrier(OVERFILL, "SIF-1", {"PFD": "0.01"}))

    def order(of):
        lines = of.study(as_of=TODAY).bowtie("S-1").lines("threat")
        return [
            each.claim.barrier
            for line in lines
            if line.name == "Overfill"
            for each in line.barriers
        ]

    edits.do(bg.MoveBarrier(OVERFILL, "SIF-1", 0))
    assert order(edits) == ["SIF-1", "LAH-1"]
    edits.do(bg.RemoveBarrier(OVERFILL, "LAH-1"), bg.RemoveLine(RIVER))
    assert credited(edits.study(as_of=TODAY)) == close({"S-1": 1e-5, "S-2": 2e-6})
    assert file.resume(edits.to_json()).graph == edits.graph
    edits.undo(), edits.undo()
    assert order(edits) == ["SIF-1", "LAH-1"]
    edits.redo()
    assert order(edits) == ["SIF-1"]
    edits.do(bg.PutBarrier(LEAK, "lah 1", {"PFD": "0.1", "Components": "Operator"}))
    assert edits.values(LEAK, "LAH-1")["Components"] == ["LT-1; Operator"]
    edits.do(bg.RemoveBowtie(SPILL))
    assert not edits.bowties()


@pytest.mark.parametrize(
    ("operation", "said"),
    [
        (bg.PutBarrier(FIRE, "LAH-1"), "counts once"),
        (bg.PutBarrier(OVERFILL, "lah1"), "already"),
        (bg.PutBarrier(OVERFILL, "none"), "Give the barrier's tag"),
        (bg.SetBarrier(OVERFILL, "LAH-1", {"PFD": "small"}), '"small"'),
        (bg.SetLine(OVERFILL, {"PFD": "0.1"}), "no such field"),
        (bg.RenameLine(LEAK, "overfill"), "already"),
        (bg.Retag("LAH-1", "PSV-1"), "another barrier"),
        (bg.AddBowtie(SPILL, "A", "B"), "has a bowtie"),
    ],
)
def test_what_is_refused_changes_nothing(file, operation, said):
    edits = edits_of(file, *BUILD)
    with pytest.raises(bg.InputError, match=said):
        edits.do(bg.RemoveLine(RIVER), operation)
    assert edits.operations == list(BUILD)


def test_a_ragged_worksheet_is_drawn_at_its_worst_and_left_as_it_is(file):
    file.import_files(*tables(RAGGED))
    edits = file.edit("Depot")
    overfill, leak = edits.study(as_of=TODAY).bowtie("D-01").lines("threat")
    assert (overfill.frequency, overfill.frequency_varies, len(leak.scenarios)) == (0.5, True, 1)
    assert {b.claim.barrier: (b.claim.credited_pfd, b.missing_from) for b in overfill.barriers} == {
        "SIF-1": (0.05, ()),
        "PSV-1": (0.01, ("D-02",)),
    }
    assert file.save(file.draft_edit(edits)) is None
    edits.do(bg.SetLine(LEAK, {"Cause frequency": "0.03"}))
    assert [each.name for each in file.draft_edit(edits).differences()] == ["D-03 → Leak"]
    edits.do(bg.AddLine(SPILL.consequence("Explosion")))
    assert frequencies(edits.study(as_of=TODAY))["Overfill", "Explosion"] == close(0.5 * 0.05)
    assert credited(edits.study(as_of=TODAY, case="upgrade"))["D-01"] == close(1e-6)


def test_a_site_that_began_from_a_template_keeps_its_default_case(file):
    file.import_files(bg.example_path("arsine"))
    edits, default = file.edit("Smelter 2"), credited(file.study(sites="Smelter 2", case="default"))
    ((knot, (id,)),) = edits.bowties().items()
    (line,) = edits.study().bowtie(id).lines("threat")
    gone = next(each.claim for each in line.barriers if each.claim.credited_pfd < 1)
    before = credited(edits.study())[id]
    edits.do(bg.RemoveBarrier(knot.threat(line.name), gone.barrier))
    assert credited(edits.study())[id] == close(before / gone.credited_pfd)
    assert credited(edits.study(case="default")) == default


def judged(found, tag="", to=""):
    claims = {
        (c.scenario, c.case, to if c.barrier == tag else c.barrier): (c.credited_pfd, c.waived)
        for c in found.check().claims
    }
    return claims, credited(found.using(case="base"))


def test_a_retag_takes_everything_along_and_changes_no_figure(file):
    bg.load_example(file, "company")
    file.import_files(bg.example_path("high-pressure-trip"))
    whole, tried = file.study(as_of=TODAY), 0
    for site in whole.sites:
        edits = file.edit(site)
        rows = edits.editor().tables
        tags = {
            row.get(header)
            for title in (
                "Waivers",
                "Bypasses",
                "Subsystems",
                "Fault trees",
                "Degradation",
                "Actions",
            )
            for row in rows[title]
            for header in ("Barrier tag", "Bypassed", "Event", "Layer")
        }
        for tag in sorted(tags.intersection(edits.tags()))[:4]:
            before, size = edits.study(as_of=TODAY, case="all"), len(edits.graph)
            to = re.sub(r"\d+$|$", r"7\g<0>", tag, count=1)
            edits.do(bg.Retag(tag, to))
            after = edits.study("Somebody", as_of=TODAY, case="all")
            assert judged(after) == judged(before, tag, to), tag
            assert tag not in edits.tags() and len(edits.graph) == size, tag
            tried += 1
        file.save(file.draft_edit(edits, asked_by="Somebody"))
    assert tried > 8
    assert sorted(credited(file.study(as_of=TODAY)).items()) == sorted(credited(whole).items())
    assert_it_comes_back(file.study())


def test_importing_the_file_again_after_a_retag_does_not_credit_both_tags(file):
    file.import_files(*tables(RAGGED))
    save(file, bg.Retag("SIF-1", "SIF-9"))
    file.import_files(*tables(RAGGED))
    assert credited(file.study(as_of=TODAY))["D-02"] == close(0.5 * 0.05)


def test_a_retagged_waiver_covers_no_more_than_it_did(file):
    sheet = """
        Site,Scenario,Cause,Frequency,Cause components,Consequence,Barrier tag,PFD,Components
        Depot,1,Overfill,0.1,LT-1; Air,Fire,SIF-1,0.01,{}

        Site,Scenario,Barrier tag,Rule,Reason,Owner,Approved by,Expiry
        Depot,1,SIF-1,IN01,Diverse,Engineer,Manager,2027-01-01
    """
    file.import_files(*tables(sheet.format("LT-1")))
    save(file, bg.Retag("SIF-1", "SIF-2"))
    assert credited(file.study(as_of=TODAY)) == {"1": close(1e-3)}
    line = bg.Knot("", only="Fire").threat("Overfill")
    save(
        file, bg.SetBarrier(line, "SIF-2", {"Components": "LT-1; Air"}), bg.Retag("SIF-2", "SIF-3")
    )
    assert credited(file.study(as_of=TODAY)) == {"1": 0.1}


def test_a_typed_waiver_earns_nothing_until_a_second_person_approves(file):
    edits = edits_of(file, *BUILD, bg.SetLine(OVERFILL, {"Cause components": "LT-1"}))
    rows = edits.editor()
    waiver = {"Reason": "Diverse", "Owner": "A", "Approved by": "B", "Expiry": "2027-01-01"}
    rows.add(
        "Waivers",
        {"Site": "Depot", "Scenario": "S-1", "Barrier tag": "LAH-1", "Rule": "IN01"} | waiver,
    )
    edits.take(rows)
    assert credited(edits.study(as_of=TODAY))["S-1"] == close(1e-4)
    assert credited(edits.study("A", as_of=TODAY))["S-1"] == close(1e-3)
    file.save(file.draft_edit(edits, asked_by="A"))
    assert credited(file.study(as_of=TODAY))["S-1"] == close(1e-3)


def test_edits_that_do_not_touch_merge(store):
    save(store, *BUILD)
    ours = edits_of(
        store,
        bg.SetBarrier(OVERFILL, "LAH-1", {"PFD": "0.2"}),
        bg.AddLine(SPILL.threat("Impact"), {"Cause frequency": "0.001"}),
        bg.PutBarrier(SPILL.threat("Impact"), "Bollards", {"PFD": "0.1"}),
    )
    save(
        store,
        bg.AddLine(SPILL.threat("Corrosion"), {"Cause frequency": "0.05"}),
        bg.SetBarrier(OVERFILL, "LAH-1", {"Owner": "Shift lead"}),
        bg.RenameLine(OVERFILL, "Tank overfills"),
        bg.RenameBowtie(SPILL, bg.Knot("Release", "Petrol", "Tank 1")),
    )
    store.save(store.draft_edit(ours))
    found = frequencies(store.study(as_of=TODAY))
    assert len(found) == 8
    assert [
        found[each, "River polluted"] for each in ("Tank overfills", "Corrosion", "Impact")
    ] == close([0.02, 0.05, 1e-4])


@pytest.mark.parametrize(
    ("theirs", "ours", "values"),
    [
        (bg.Retag("LAH-1", "LAH-2"), bg.Retag("LAH-1", "LAH-3"), ("LAH-2", "LAH-3")),
        (bg.RenameLine(LEAK, "Hole"), bg.RenameLine(LEAK, "Crack"), ("Hole", "Crack")),
        (bg.SetLine(FIRE, {"Severity": "C1"}), bg.SetLine(FIRE, {"Severity": "C4"}), ("C1", "C4")),
        (bg.SetLine(LEAK, {"Cause frequency": "1"}), bg.RemoveLine(LEAK), ("1", "removed")),
        (
            bg.Retag("LAH-1", "LAH-2"),
            bg.PutBarrier(LEAK, "LAH-1"),
            ("LAH-2", 'Put LAH-1 on the threat "Leak"'),
        ),
        (
            bg.SetBarrier(LEAK, "PSV-1", {"PFD": "0.02"}),
            bg.SetBarrier(LEAK, "PSV-1", {"PFD": "0.03"}),
            ("0.02", "0.03"),
        ),
    ],
)
def test_a_clash_says_who_and_both_values_and_either_can_stand(file, theirs, ours, values):
    save(file, *BUILD)
    keeping, yielding = edits_of(file, ours), edits_of(file, ours)
    save(file, theirs, who="Second engineer")
    save(file, bg.SetLine(RIVER, {"Loss": "5000"}), who="Third engineer")
    with pytest.raises(bg.ClashError, match="Second engineer") as refused:
        file.draft_edit(keeping)
    (clash,) = refused.value.clashes
    assert (clash.theirs, clash.ours, clash.revision) == (*values, 2)
    assert yielding.catch_up() and not yielding.decide(keep_ours=False) and not yielding.operations
    assert not keeping.decide(keep_ours=True)
    assert file.save(file.draft_edit(keeping))
    assert len([tag for tag in file.edit("Depot").tags() if tag.startswith("LAH")]) == 1


def test_keeping_ours_overwrites_only_the_value_that_was_shown(file):
    save(file, *BUILD)
    ours = edits_of(file, bg.SetLine(LEAK, {"Cause frequency": "0.03"}))
    save(file, bg.SetLine(LEAK, {"Cause frequency": "0.04"}))
    assert [each.theirs for each in ours.catch_up()] == ["0.04"]
    save(file, bg.SetLine(LEAK, {"Cause frequency": "0.5"}))
    assert [each.theirs for each in ours.decide(keep_ours=True)] == ["0.5"]


def with_cell(rows, header, old, new):
    for row in rows.rows("Worksheet", **{header.replace(" ", "_"): old}):
        row[header] = new
    return rows


@pytest.mark.parametrize(("header", "old"), [("Barrier tag", "LAH-101"), ("Scenario", "NT-01")])
@pytest.mark.parametrize("by_operation", [False, True])
def test_two_who_rename_one_thing_in_the_rows_cannot_both_save(file, header, old, by_operation):
    file.import_files(TANK_FARM)
    one, other = (
        with_cell(file.study().editor("North Terminal"), header, old, new) for new in ("X-1", "X-2")
    )
    if by_operation:
        rows, other = other, file.edit("North Terminal")
        other.take(rows)
    file.save(file.draft_edit(one), who="First engineer")
    with pytest.raises(bg.ClashError, match=r"First engineer.*X-1.*X-2"):
        file.draft_edit(other)
    assert "X-2" not in verdicts(file.study(as_of=TODAY))


def test_two_who_give_one_id_to_different_scenarios_clash(file):
    save(file, *BUILD)
    one, other = (file.study().editor("Depot") for _ in "ab")
    for rows, cause in ((one, "Frost"), (other, "Heat")):
        rows.add(
            "Worksheet", {"Site": "Depot", "Scenario": "S-9", "Cause": cause, "Consequence": "Fire"}
        )
    file.save(file.draft_edit(one))
    with pytest.raises(bg.ClashError, match=r"Frost.*Heat"):
        file.draft_edit(other)


class Paper:
    """The same bowtie as two dicts: each line's frequency and its barriers' PFDs."""

    def __init__(self, pick):
        self.pick, self.fresh = pick, (f"{n}" for n in range(100, 999))
        self.sides = {"threat": {"Overfill": [0.1, {}]}, "consequence": {"Fire": [1, {}]}}

    def step(self):
        pick, new = self.pick, next(self.fresh)
        side = pick.choice(list(self.sides))
        lines, figure = self.sides[side], pick.choice([0.1, 0.2, 0.5])
        name = pick.choice(list(lines))
        line, layers = bg.Line(SPILL, side, name), lines[name][1]
        tag, act = pick.choice([*layers, None]), pick.randrange(5)
        if act == 0:
            lines[f"Line {new}"] = [figure if side == "threat" else 1, {}]
            cells = {"Cause frequency": str(figure)} if side == "threat" else {}
            return bg.AddLine(bg.Line(SPILL, side, f"Line {new}"), cells)
        if not tag and act == 1 and len(lines) > 1:
            del lines[name]
            return bg.RemoveLine(line)
        if not tag and act == 2:
            lines[f"Line {new}"] = lines.pop(name)
            return bg.RenameLine(line, f"Line {new}")
        if not tag:
            layers[f"PSV-{new}"] = figure
            return bg.PutBarrier(line, f"PSV-{new}", {"PFD": str(figure)})
        if act == 1:
            del layers[tag]
            return bg.RemoveBarrier(line, tag)
        if act == 2:
            layers[f"PSV-{new}"] = layers.pop(tag)
            return bg.Retag(tag, f"PSV-{new}")
        if act == 3:
            return bg.MoveBarrier(line, tag, pick.randrange(len(layers)))
        layers[tag] = figure
        return bg.SetBarrier(line, tag, {"PFD": str(figure)})

    def frequencies(self):
        found = {}
        for threat, (rate, before) in self.sides["threat"].items():
            for consequence, (_, after) in self.sides["consequence"].items():
                found[threat, consequence] = rate
                for pfd in (*before.values(), *after.values()):
                    found[threat, consequence] *= pfd
        return found


FIRST = bg.AddBowtie(SPILL, "Overfill", "Fire", {"Cause frequency": "0.1"})


def claimed(found):
    return {(r.cause, r.consequence): r.claimed_frequency for r in found.risk().scenarios}


@pytest.mark.parametrize("seed", range(3))
def test_any_operations_give_what_the_same_on_paper_give(file, seed):
    paper = Paper(random.Random(seed))
    save(file, FIRST, *(paper.step() for _ in range(30)))
    assert claimed(file.study(as_of=TODAY)) == close(paper.frequencies())
    assert_it_comes_back(file.study())


@pytest.mark.parametrize("seed", range(4))
def test_whatever_two_people_do_no_barrier_is_counted_twice(file, seed):
    """Each barrier is marked by its owner, which a retag takes along and a fork would copy or lose."""
    paper = Paper(random.Random(seed))

    def marked(operation):
        if isinstance(operation, bg.PutBarrier):
            return bg.PutBarrier(
                operation.line, operation.tag, operation.cells | {"Owner": operation.tag}
            )
        return operation

    save(file, FIRST, *(marked(paper.step()) for _ in range(14)))
    rival = Paper(random.Random(-seed - 1))
    rival.sides = {
        s: {n: [f, dict(k)] for n, (f, k) in some.items()} for s, some in paper.sides.items()
    }
    rival.fresh = (f"{n}" for n in range(500, 999))
    ours = edits_of(file, *(marked(paper.step()) for _ in range(6)))
    save(file, *(marked(rival.step()) for _ in range(6)))
    found = ours.catch_up()
    while found:
        found = ours.decide(keep_ours=all(each.can_keep for each in found))
    file.save(file.draft_edit(ours))
    rows = [row for row in file.edit("Depot").editor().rows("Worksheet") if "Barrier tag" in row]
    assert len({(row["Scenario"], row["Owner"]) for row in rows}) == len(rows)
    assert_it_comes_back(file.study())
