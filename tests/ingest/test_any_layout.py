"""Properties of reading, over every shape, language and scale."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from tests.helpers import TODAY, close
from tests.ingest.written import SHAPES, Case, Style, as_file, sheets, studies, styles


def figures(study):
    return {r.cause: (r.credited_frequency, r.target_frequency) for r in study.risk().scenarios}


@settings(max_examples=300)
@given(studies(), styles)
def test_a_study_reads_back_to_its_figures_and_asks_nothing(cases, style):
    found = bg.read(as_file(sheets(cases, style)), as_of=TODAY)
    assert figures(found) == {c.cause: (close(c.frequency), close(10.0**-c.target)) for c in cases}
    assert found.check().open_questions == ()
    for account in found.accounts:
        assert account.reproduced == account.results == account.scenarios * style.results


@given(studies(), styles)
def test_every_filled_cell_is_accounted_for(cases, style):
    written = sheets(cases, style)
    for rows, account in zip(written.values(), bg.read(as_file(written)).accounts, strict=True):
        cells = account.cells
        assert cells.filled == sum(cell != "" for row in rows for cell in row)
        assert (cells.used, cells.ignored, cells.open) == (cells.filled, 0, 0)


@given(studies(), styles)
def test_the_printed_mapping_reads_the_same(cases, style):
    file = as_file(sheets(cases, style))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mapping.toml")
        path.write_text(bg.mapping_text(e.mapping for e in bg.survey(file)), encoding="utf-8")
        options = bg.ReadOptions(mappings=bg.load_mappings(path))
    assert figures(bg.read(file, options=options)) == figures(bg.read(file))


# Each misses by a factor of 2 or 3, so that the loss of any one caution would let it meet.
MISSING = [
    Case("Outlet blocked", "Vessel ruptures", 1, 5, 0.3, {"Relief valve A": 2, "Dike A": 1}),
    Case("Seal leaks", "Pool fire", 2, 4, 0.2, {"Relief valve B": 1}),
]
DAMAGE = ("", "zq#x", "Other data", "#REF!")


def with_damage(written, name, row, at, text):
    rows = [list(each) for each in written[name]]
    rows[row][at] = text
    return written | {name: rows}


def is_another_study(style, rows, row, at, text):
    """Left out: a unit that is lost makes a valid study in our default unit, a year, and a blank
    cause or consequence means the one above, which makes a valid study of fewer scenarios."""
    cell = str(rows[row][at])
    return cell == style.words["month"] or (not text and any(cell in c[:2] for c in MISSING))


def meets_after(style, written, name, row, at, text):
    if is_another_study(style, written[name], row, at, text):
        return []
    try:
        found = bg.read(as_file(with_damage(written, name, row, at, text)), as_of=TODAY)
    except bg.InputError:
        return []
    return [(row, at, text, r.cause) for r in found.risk().scenarios if r.meets_target]


def filled(written):
    return [
        (name, row, at)
        for name, rows in written.items()
        for row, cells in enumerate(rows)
        for at, cell in enumerate(cells)
        if cell != ""
    ]


@pytest.mark.parametrize("shape", SHAPES)
def test_no_blank_or_garbled_cell_makes_a_study_meet(shape):
    style = Style(shape)
    written = sheets(MISSING, style)
    assert [r.meets_target for r in bg.read(as_file(written)).risk().scenarios] == [False, False]
    places = filled(written)
    assert [m for p in places for t in DAMAGE[:2] for m in meets_after(style, written, *p, t)] == []


@settings(max_examples=400)
@given(styles, st.sampled_from(DAMAGE), st.integers(0, 999))
def test_nor_does_one_in_any_language_or_scale(style, text, place):
    written = sheets(MISSING, style)
    places = filled(written)
    assert meets_after(style, written, *places[place % len(places)], text) == []
