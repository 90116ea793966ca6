"""Open-PSA files that include others, that are tested, or that have a faulty group."""

import pytest

import barriergraph as bg
from tests.helpers import close, study, tables

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
TOP = '<define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate>'


def basic(name, figure='<float value="0.1"/>'):
    return f'<define-basic-event name="{name}">{figure}</define-basic-event>'


def including(folder, attributes):
    (folder / "model" / "data").mkdir(parents=True)
    (folder / "secret.xml").write_text(f"<opsa-mef>{basic('a')}{basic('b')}</opsa-mef>")
    (folder / "model/data/a.xml").write_text(
        f'<opsa-mef {XI}>{basic("a")}<xi:include href="../b.xml"/></opsa-mef>'
    )
    (folder / "model/b.xml").write_text(basic("b"))
    (folder / "model/data/link.xml").symlink_to(folder / "secret.xml")
    (folder / "model/top.xml").write_text(
        f'<opsa-mef {XI}><define-fault-tree name="T">{TOP}</define-fault-tree>\n'
        f"<xi:include {attributes}/></opsa-mef>"
    )
    return folder / "model"


@pytest.mark.parametrize("pointer", ["", 'xpointer="xpointer(/opsa-mef/*)"'])
@pytest.mark.parametrize("given", ["", "top.xml"])
def test_files_beside_and_below_are_included(tmp_path, pointer, given):
    found = bg.read(including(tmp_path, f'href="data/a.xml" {pointer}') / given)
    assert [each.probability for each in found.fault_trees().tops] == close([0.01])
    assert found.graph.node("Event|top|b").place.startswith("b.xml")


@pytest.mark.parametrize(
    ("href", "said"),
    [
        ("../secret.xml", "Only files beside or below"),
        ("data/link.xml", "Only files beside or below"),
        ("{}/secret.xml", "Only files beside or below"),
        ("file://{}/secret.xml", "Only files beside or below"),
        ("top.xml", "forms a loop"),
        ("none.xml", "no such file"),
    ],
)
def test_nothing_else_is(tmp_path, href, said):
    with pytest.raises(bg.InputError, match=f"top.xml, line 2: .*{said}"):
        bg.read(including(tmp_path, f'href="{href.format(tmp_path)}"') / "top.xml")


def test_an_upload_includes_only_other_uploads(tmp_path):
    folder = including(tmp_path, 'href="data/a.xml"')
    files = [bg.Upload(p.name, p.read_bytes()) for p in folder.rglob("*.xml") if p.stem != "link"]
    assert bg.read(*files).fault_trees().tops[0].probability == close(0.01)
    with pytest.raises(bg.InputError, match="Give that file too"):
        bg.read(bg.Upload("top.xml", (folder / "top.xml").read_bytes()))


def test_a_periodic_test_keeps_the_files_meaning_and_a_barrier_takes_the_average():
    numbers = "".join(f'<float value="{each}"/>' for each in (2.5e-6, 8760, 0))
    tested = f"<periodic-test>{numbers}<system-mission-time/></periodic-test>"
    tree = f"{TOP}{basic('a', tested)}{basic('b', tested)}"
    model = f'<opsa-mef><define-fault-tree name="T">{tree}</define-fault-tree></opsa-mef>'
    worksheet = tables("Cause,Freq,Consequence,Barrier tag\nOverfill,1,Fire,top")
    found = bg.read(bg.Upload("m.xml", model.encode()), *worksheet)
    (top,) = found.fault_trees().tops
    assert (top.probability, top.average_probability) == close((4.692e-4, 1.5727e-4), 1e-3)
    assert found.risk().scenarios[0].credited_frequency == close(1.5727e-4, 1e-4)


def test_our_own_export_keeps_the_test_cycle():
    found = study(
        "Event,Logic,Inputs,lambda,T\nTop,and,A;B,,\nA,,,2500 FIT,1 year\nB,,,2500 FIT,1 year"
    )
    (top,) = bg.read(bg.Upload("m.xml", found.to_mef())).fault_trees().tops
    assert (top.probability, top.average_probability) == close((1.0871e-2**2, 1.5727e-4), 1e-3)


def test_a_faulty_group_stops_only_the_trees_that_use_it():
    other = '<define-gate name="other"><or><event name="c"/></or></define-gate>'
    group = (
        '<define-CCF-group name="G" model="phi-factor"><members><basic-event name="a"/>'
        '<basic-event name="b"/></members><distribution><float value="0.1"/></distribution>'
        "</define-CCF-group>"
    )
    model = f'<opsa-mef><define-fault-tree name="T">{TOP}{other}{basic("c")}</define-fault-tree>{group}</opsa-mef>'
    result = bg.read(bg.Upload("m.xml", model.encode())).fault_trees()
    assert [(each.name, each.probability) for each in result.tops] == [("other", 0.1)]
    assert "top is not solved" in result.warnings[0]
    assert 'G has the method "phi-factor"' in result.warnings[1]
