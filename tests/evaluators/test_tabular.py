"""Results as tables in a notebook, and as data frames."""

import subprocess
import sys

import pytest
from lxml import html
from msgspec import Struct

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv, close

HEAD = ["Scenario", "Cause", "Consequence", "Cause frequency", "Target frequency", "Barrier tag", "Type", "PFD"]  # fmt: skip
EXPORTED = [getattr(bg, name) for name in bg.__all__]


def study_of(*frequencies, cause="Leak"):
    rows = [[f"S{n}", f"{cause} {n}", f"Fire {n}", f, 1e-3, f"PSV-{n}", "relief", 0.01] for n, f in enumerate(frequencies)]  # fmt: skip
    return bg.read(as_csv([HEAD, *rows]), as_of=TODAY)


def page(result):
    return html.fromstring(result._repr_html_())


def test_unknown_is_neither_zero_nor_false():
    frame = study_of(0.1, 1, "").risk().to_frame().set_index("id").sort_index()
    assert list(frame.verdict) == ["meets", "misses", "not shown"]
    assert list(frame.credited_frequency[:2]) == [close(1e-3), close(1e-2)]
    for column in ("credited_frequency", "meets_target", "gap"):
        assert list(frame[column].isna()) == [False, False, True]
    assert list(frame.index[frame.meets_target.eq(False)]) == ["S1"]
    # A column with nothing known is still a column of numbers.
    assert str(study_of("").risk().to_frame().credited_frequency.dtype) == "Float64"


def test_a_long_table_is_cut_with_a_count_and_its_verdicts_are_counted_in_full():
    found = page(study_of(*[0.01] * 30, 1, "").risk())
    table = found.find("details")
    assert len(table.findall(".//tbody/tr")) == 20
    assert "12 more rows" in table.text_content()
    for words in ("32 rows", "meets: 30", "misses: 1", "not shown: 1"):
        assert words in table.findtext("summary")
    assert "true figures are higher" in found.text_content()


def test_warnings_show_and_go_with_the_frame():
    result = study_of("often").risk()
    assert 'cannot read "often"' in page(result).text_content()
    assert 'cannot read "often"' in " ".join(result.to_frame().attrs["warnings"])
    cut = study_of(1, 1).cypher("MATCH (s:Scenario) RETURN s.name AS name, null AS x", limit=1)
    assert "cut the answer short" in page(cut).text_content()
    assert list(cut.to_frame().columns) == ["name", "x"] and cut.to_frame().x.isna().all()


def test_text_stays_text():
    hostile = '<img src=x onerror="alert(1)"><script>'
    study = study_of(1, hostile, cause=hostile)
    asked = study.cypher("MATCH (t:Threat) RETURN t.name AS `<img>`")
    for result in (study.risk(), study.check(), study.explain("S0"), study.bowtie("S0"), asked):
        found = page(result)
        assert hostile in found.text_content() and not found.xpath("//img | //script")


def test_a_list_inside_a_row_is_a_table_too(tank_farm):
    factors = tank_farm.explain("NT-04").to_frame("explanations.factors")
    assert set(factors["of.id"]) == {"NT-04"} and list(factors.role) == ["cause", "layer", "layer"]
    with pytest.raises(bg.InputError, match="scenarios"):
        tank_farm.risk().to_frame("scenario")


def test_every_kind_of_result_has_both():
    kinds = [e for e in EXPORTED if isinstance(e, type) and e.__name__.endswith("Result")]
    assert len(kinds) > 20
    assert [e for e in kinds if not (hasattr(e, "to_frame") and hasattr(e, "_repr_html_"))] == []


def test_every_table_of_every_analysis_shows_and_has_all_its_rows(tank_farm):
    def example(name):
        return bg.read(bg.example_path(name), as_of=TODAY)

    farm, scrubber, arsine = tank_farm, example("lpg-scrubber"), example("arsine")
    with bg.open_store("plant.db") as store:
        store.import_files(TANK_FARM)
        results = [store.trend(as_of=TODAY), store.verify(), store.since(1, farm)]
        results += [bg.tables(store.history()), bg.tables(store.closed(as_of=TODAY))]
    plain = "check risk register shared independence management projection cba var plan what_if network dossier"
    results += [getattr(farm, name)() for name in plain.split()]
    results += [farm.explain("NT-01"), farm.bowtie("NT-01"), farm.depends("Regional grid")]
    results += [farm.impact("SIF-201", duration="3 days"), farm.impact("SIF-201")]
    results += [farm.diff(farm.using(policy="strict")), bg.tables(farm.library())]
    results += [scrubber.fault_trees(), scrubber.event_trees(), scrubber.exact()]
    results += [scrubber.qra(cells=20), arsine.compare(), arsine.workshop()]
    results += [example("high-pressure-trip").sil(), example("compressor").interlocks()]
    for result in results:
        assert page(result).find("details") is not None
        for name in (bg.tables(result) if isinstance(result, Struct) else result).names:
            frame = result.to_frame(name)
            assert frame.columns.is_unique
            if hasattr(result, name):
                assert len(frame) == len(getattr(result, name))


def test_pandas_is_imported_only_for_a_frame():
    code = "import sys, barriergraph as bg; bg.read(bg.example_path('tank-farm')).risk()._repr_html_(); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
