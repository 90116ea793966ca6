"""Meets, misses or not shown."""

from pathlib import Path

import pytest
from openpyxl.comments import Comment

import barriergraph as bg
from tests.helpers import TODAY, as_xlsx, close, messages, policy, study, tables, verdicts
from ui.drawings.bowtie import draw_bowtie
from ui.reports.report import report_page

HEAD = "Cause,Consequence,Frequency,TMEL,IPL,PFD"
ROW = "Outlet blocked,Vessel bursts,0.1,1e-3,Relief valve,0.01"  # meets, with nothing to spare
SCALED = "Cause,Consequence,Severity,Frequency,IPL,PFD\nOutlet blocked,Vessel bursts,C4,0.1,Relief valve,0.01"


def standing(text, **settings):
    (row,) = study(text, **settings).risk().scenarios
    return "not shown" if row.open_questions and row.meets_target is None else row.meets_target


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Zorb", "18", "not shown"),  # it could be a factor
        ("Zorb", "1e-6", "not shown"),  # it could be a target
        ("Zorb", "no", "not shown"),
        ("Zorb", "out of service", "not shown"),
        ("Remarks", "Relief valve is bypassed", "not shown"),
        ("Notes", "The figure is per delivery; 120 deliveries a year", "not shown"),
        ("Notes", "Awaiting approval", "not shown"),
        ("Implementation date", "2028-06-01", "not shown"),
        ("Meets IPL criteria (Y/N)", "N", False),
        ("Notes", "0.001 per delivery; 100 deliveries a year", True),  # the frequency holds it
        ("Notes", "Consider a second valve", True),
        ("Zorb", "0.5", True),  # as a factor it would help, and as a target it is met
        ("Zorb", "blue", True),
        ("Drawing no.", "4711", True),
        ("Rev", "3", True),
        ("Row", "12", True),
        ("Design pressure (barg)", "16", True),
        ("Remarks", "Sized for the fire case", True),
    ],
)
def test_an_unused_column_holds_up_only_a_verdict_that_it_could_change(header, cell, expected):
    assert standing(f"{HEAD},{header}\n{ROW},{cell}") == expected


def test_room_to_spare_needs_no_answer_and_a_miss_is_a_miss():
    assert standing(f"{HEAD},Zorb\n{ROW.replace('0.1,', '0.001,')},18") is True
    assert standing(f"{HEAD},Zorb\n{ROW.replace('0.1,', '0.2,')},18") is False


def test_questions_are_weighed_together():
    row = ROW.replace("0.1,", "0.01,")
    assert standing(f"{HEAD},Zorb\n{row},4") is True
    assert standing(f"{HEAD},Zorb,Quux\n{row},4,4") == "not shown"


def test_the_default_scale_is_confirmed_by_a_row_or_by_the_policy(tmp_path):
    assert standing(SCALED) == "not shown"
    assert standing(f"{SCALED}\n\nQuestion,Confirmed\nseverity scale,yes") is True
    assert standing(f"{SCALED}\n\nQuestion,Confirmed\nseverity scale,no") == "not shown"
    assert standing(SCALED, policy=policy(tmp_path, "severities_confirmed = true")) is True


@pytest.mark.parametrize(
    "words",
    [
        "High level trip (to be added)",
        "Proposed SIF",
        "Trip - currently bypassed",
        "Alarm, not an IPL",
        "Trip (not yet installed)",
        "Relief valve out of service",
        "Abschaltung (geplant)",
    ],
)
def test_a_layer_whose_words_deny_it_earns_nothing(words):
    assert set(verdicts(study(f'{HEAD}\nA,B,0.1,1e-3,"{words}",0.1')).values()) == {"rejected"}


@pytest.mark.parametrize(
    "words", ["Relief valve on the bypass line", "Trip that cannot be bypassed"]
)
def test_but_the_same_words_in_another_sense_deny_nothing(words):
    assert standing(f"{HEAD}\nA,B,0.1,1e-2,{words},0.1") is True


def test_a_sum_of_causes_that_misses_is_reported(cli):
    Path("t.csv").write_text(f"{HEAD}\n{ROW}\n{ROW.replace('Outlet blocked', 'Fire outside')}")
    assert "sum of 2e-3 a year misses the target of 1e-3" in cli("check", "t.csv").out


def test_rows_that_differ_in_their_equipment_stay_apart():
    rows = "V-1,A,B,0.1,1e-4,Relief valve,0.01\nV-2,A,B,0.1,1e-4,Dike,0.01"
    apart = study(f"Equipment concerned,{HEAD}\n{rows}").risk().scenarios
    assert [(r.credited_frequency, r.meets_target) for r in apart] == [(close(1e-3), False)] * 2
    assert standing(f"Zorb,{HEAD}\n{rows}") == "not shown"


TESTED = f"Site,{HEAD},Tag,Test interval\nNorth,{ROW},PSV-1,1 year\n\nSite,Tag,Test date,Result\n"


def test_a_failed_test_at_a_mistyped_site_is_not_hidden_by_choosing_the_site(store):
    store.import_files(*tables(f"{TESTED}Nroth,PSV-1,2026-06-01,fail"))
    (row,) = store.study(sites="North", as_of=TODAY).risk().scenarios
    assert row.meets_target is None and "Nroth" in row.open_questions[0]


def test_a_test_with_no_result_does_not_reset_the_clock():
    found = study(f"{TESTED}North,PSV-1,2023-06-01,pass\nNorth,PSV-1,2026-06-01,n/a")
    assert "2023-06-01" in messages(found, "test-overdue")[0]


def test_nothing_shows_it_green(cli):
    Path("t.csv").write_text(SCALED)
    done = cli("check", "t.csv", "--format", "json")
    assert (done.code, done.json["not_shown"], done.json["meet"]) == (1, 1, 0)
    found = bg.read("t.csv")
    (row,) = found.risk().scenarios
    shown = [
        cli("risk", "t.csv").out,
        cli("risk", "t.csv", "--by", "consequence").out,
        cli("explain", row.id, "t.csv").out,
        draw_bowtie(found.bowtie(row.id)),
        report_page(found).decode(),
    ]
    assert [("not shown" in each, "✓ meets" in each) for each in shown] == [(True, False)] * 5


def test_an_answer_is_kept_with_who_and_why(cli, address):
    Path("t.csv").write_text(SCALED)
    cli("import", "t.csv", "--store", address)
    assert cli("check", "--store", address).code == 1
    assert cli("confirm", "severity scale", "--why", "n/a", "--store", address).code == 2
    assert (
        "severity scale" in cli("confirm", "severity scal", "--why", "Ours", "--store", address).err
    )
    cli(
        "confirm",
        "severity scale",
        "--why",
        "As in our standard",
        "--who",
        "Lead",
        "--store",
        address,
    )
    Path("t.csv").write_text(SCALED.replace("0.1,", "0.2,"))
    cli("import", "t.csv", "--store", address)
    assert cli("check", "--store", address).code == 0
    with bg.open_store(address) as store:
        (answer,) = store.study().editor("t").rows("Answers")
    assert (answer["Reason"], answer["Answered by"]) == ("As in our standard", "Lead")


def test_an_export_keeps_a_question_open():
    found = study(f"{HEAD},Zorb\n{ROW},18")
    (row,) = bg.read(bg.Upload("all.xlsx", found.to_workbook())).risk().scenarios
    assert row.meets_target is None and "Zorb" in row.open_questions[0]


def test_a_count_in_the_words_of_a_cause_is_a_question():
    assert (
        standing(f'{HEAD}\n"Slip per batch, 250 batches a year",{ROW.partition(",")[2]}')
        == "not shown"
    )


def test_a_stricter_figure_in_a_title_is_a_question_unless_a_row_uses_it():
    assert standing(f"Our criterion is 1E-5 a year,,,,,\n{HEAD}\n{ROW}") == "not shown"
    assert standing(f"Our criterion is 1E-3 a year,,,,,\n{HEAD}\n{ROW}") is True


def test_a_comment_on_a_cell_may_deny_a_layer():
    def pin(book):
        book["S"]["E2"].comment = Comment("Bypassed since March", "Lead")

    file = as_xlsx({"S": [HEAD.split(","), ROW.split(",")]}, touch=pin)
    assert "Comments on cells" in bg.read(file).risk().scenarios[0].open_questions[0]
