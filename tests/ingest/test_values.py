from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from ingest.values.cells import value
from ingest.values.dates import day
from ingest.values.numbers import Unreadable, hours, number, per_year, pfd
from kb.names import tag_key
from kb.schema import TABLES
from tests.helpers import close, credited, messages, study, tables

HUNDREDTHS = "1E-2|1,0E-02|0,01|.01|10^-2|10^(-2)|10⁻²|1×10-2|1 x 10^-2|1·10⁻²|1%|1 %|1/100|1 in 100|1:100|1e−2|RRF 100|RRF=100|SIL 2|2 credits|PFD 0.01"


@pytest.mark.parametrize("text", HUNDREDTHS.split("|"))
def test_a_hundredth(text):
    assert pfd(text) == 0.01


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("1 in 10,000", 1e-4),
        ("once in 10 years", 0.1),
        ("1 in 1,000 years", 1e-3),
        ("1/10 yr", 0.1),
        ("2 per month", 24),
        ("twice a year", 2),
        ("1e-5/h", 0.0876),
        ("0,1 /a", 0.1),
        ("0.1 yr⁻¹", 0.1),
        ("0.1 events/year", 0.1),
        ("1/100 per year", 0.01),
        ("monthly", 12),
    ],
)
def test_frequencies(text, rate):
    assert per_year(text) == close(rate)


@pytest.mark.parametrize(
    "text", ["12 months", "1 year", "annual", "1y", "8760 h", "365 days", "every 12 months"]
)
def test_a_year(text):
    assert hours(text) == 8760


@pytest.mark.parametrize(
    "text", ["0.1-0.01", "<0.1", "1e", "nan", "inf", "1e999", "1/0", "0.1.2", "1 2", "SIL 5", "100"]
)
def test_what_is_no_pfd(text):
    with pytest.raises(Unreadable):
        pfd(text)


@given(st.floats(1e-9, 1), st.sampled_from(["{!r}", "{:.17E}", "{:.26f}"]), st.sampled_from(".,"))
def test_any_probability_reads_back(p, form, mark):
    assert number(form.format(p).replace(".", mark)) == close(p, 1e-14)


@given(st.dates(date(1970, 1, 1), date(2068, 1, 1)), st.data())
def test_any_date_reads_back(when, data):
    forms = [
        "%Y-%m-%d",
        "%Y/%m/%d 08:30",
        "%d.%m.%Y",
        "%d %B %Y",
        "%b %d, %Y",
        "%d-%b-%y",
        "%Y%m%d",
    ]
    assert day(when.strftime(data.draw(st.sampled_from(forms)))) == when
    assert day(when.strftime("%d/%m/%Y"), "dmy") == day(when.strftime("%m/%d/%y"), "mdy") == when


@given(
    st.lists(st.from_regex(r"[a-z]{1,3}[0-9]{1,3}", fullmatch=True), min_size=1, max_size=3),
    st.sampled_from(["", "-", " ", "_", "–"]),
)
def test_a_tag_is_its_runs(parts, between):
    assert (
        tag_key(between.join(parts).upper())
        == tag_key("-".join(parts))
        != tag_key("-".join(parts) + "0")
    )


@given(st.text("0123456789 .,/:-+eE^%x×⁻²()inrfsyh", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_a_valid_value_or_unreadable(text):
    for column in TABLES[0].columns:
        try:
            found = value(column, text, bg.ReadOptions())
        except Unreadable as why:
            assert str(why)
        else:
            assert found is None or column.problem(found) is None


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ('"1,000",0.1,', "--decimal"),
        ("1,1/10,03/04/2026", "--dates dmy"),
        ("1,2026-01-10,", "what Excel makes of"),
        ("10 years,0.1,", "a rate or a period"),
        ("0,0.1,", "above 0"),
    ],
)
def test_an_ambiguous_cell_names_the_cause_and_the_option(cells, said):
    found = study(
        f"Cause,Consequence,Tag,Frequency,PFD,Last tested\nA,B,X,{cells.replace(',0.1,', ',1/10,')}"
    )
    assert said in messages(found, "unreadable-cell")[0]


def test_other_cells_or_an_option_settle_it():
    text = 'Scenario,Cause,Consequence,Frequency\n1,A,B,"1,000"'
    assert credited(study(text + '\n2,C,D,"0,5"'))["1"] == 1
    assert credited(bg.read(*tables(text), options=bg.ReadOptions(decimal="point")))["1"] == 1000


@pytest.mark.parametrize(
    ("read", "text"),
    [(per_year, "10-20 per year"), (per_year, "10-100"), (number, "10-20%"), (hours, "10-15 min")],
)
def test_a_range_from_ten_is_no_power_of_ten(read, text):
    with pytest.raises(Unreadable, match="range"):
        read(text)


def test_a_power_of_ten_that_is_no_range():
    assert [number(text) for text in ("10-9", "2 x 10-12", "10^-12")] == [1e-9, 2e-12, 1e-12]


@pytest.mark.parametrize("text", ["8:30 min", "1:30 h"])
def test_a_clock_time_is_no_ratio(text):
    with pytest.raises(Unreadable, match="h:mm:ss"):
        hours(text)


@pytest.mark.parametrize("header", ["Frequency (1-5)", "Loss (MUSD)", "Loss (kEUR)", "Loss ($bn)"])
def test_a_header_with_another_scale_makes_its_cells_unknown(header):
    found = study(f"Cause,Consequence,{header}\nA,B,3")
    assert messages(found, "unreadable-cell")
    assert messages(bg.read(bg.Upload("out.xlsx", found.to_workbook())), "unreadable-cell")


def test_scores_on_another_scale_are_refused():
    with pytest.raises(bg.InputError, match="row 2: the header gives a scale of 1-5"):
        study("Management system,Date,Delivery system,Score (1-5)\nOps,2026-01-01,spares,3")
