"""Work orders as test records. A closed order is not a passed test."""

import random
from datetime import date

import pytest

import barriergraph as bg
from ingest.read import open_files
from kb.schema.barriers import NO_RESULT, Barrier, Evidence, Verifies
from tests.helpers import TODAY, messages, study, tables, verdicts

SITE = bg.ReadOptions(site="Works")
LOPA = (
    "Scenario,Cause,Frequency,Consequence,Target,Barrier tag,PFD,Components,Last tested,Test interval\n"
    "S1,Pump runs on,0.1,Fire,1e-2,SIF-1,0.1,LT-1; XV-1,{},12 months\n\n"
)
OVERDUE, IN_DATE = "2024-01-10", "2026-06-01"
SAP = (
    "Order,Order type,Functional loc.,Equipment,Description,System status,"
    "Basic finish date,Actual finish,Result\n"
)
OWN = "WO no.,Tag,Type,Description,Status,Due date,Date completed,As found,As left\n"


def read(orders, last=OVERDUE):
    return study(LOPA.format(last) + orders, options=SITE)


def records(found):
    graph = found.graph
    return sorted(
        (barrier.name, str(test.day), test.result, test.reference)
        for test in graph.all(Evidence)
        for barrier in graph.targets(test.id, Verifies, Barrier)
        if test.reference
    )


def credited(found):
    return verdicts(found)["SIF-1"] != "rejected"


def skipped(found):
    return {each.reason: each.rows for each in found.accounts[-1].skipped}


@pytest.mark.parametrize(
    "orders",
    [
        SAP + "41,PM02,WKS-U10-SIF-1,10004711,Proof test,TECO CNF PRT,01.10.2026,03.11.2026,Pass",
        "Work Order,Description,Location,Asset,Work Type,Status,Target Finish,Actual Finish,As Found\n"
        "41,Annual function test,SIF-1,88123,PM,COMP,10/1/26 8:00 AM,2026-11-03 14:10,SAT",
        "WONUM,DESCRIPTION,LOCATION,WORKTYPE,STATUS,TARGCOMPDATE,ACTFINISH,RESULT\n"
        "41,Trip test,WKS/U10/SIF-1,PM,CLOSE,2026-10-01,2026-11-03,OK",
        OWN + "41,SIF-1,Proof test,,Done,2026-10-01,2026-11-03,Pass,Pass",
        "Job no,Tag,Date (planned),Completed,Outcome\n41,SIF-1,2026-10-01,3 Nov 2026,passed",
    ],
)
def test_a_pass_in_each_layout(orders):
    found = read(orders)
    assert found.accounts[-1].table == "Work orders"
    assert records(found) == [("SIF-1", "2026-11-03", "pass", "41")]
    assert credited(found)


@pytest.mark.parametrize("results", [",", ",Pass", "n/a,", "?,"])
def test_a_closed_order_is_not_a_passed_test(results):
    found = read(f"{OWN}41,SIF-1,Test,,Closed,,2026-11-03,{results}")
    assert records(found) == [("SIF-1", "2026-11-03", NO_RESULT, "41")]
    assert not credited(found)


@pytest.mark.parametrize(
    "row",
    [
        "PM02,SIF-1,,Proof test,REL PCNF,2026-11-03,2026-11-03",
        "PM02,SIF-1,,Proof test,CRTD,2026-11-03,",
        "PM02,SIF-1,,Proof test,TECO,2026-11-03,00.00.0000",
        "PM02,SIF-1,,Proof test,CLSD NCMP,,2026-11-03",
        "PM02,SIF-1,,Proof test,TECO DLFL,,2026-11-03",
        "PM02,SIF-1,,Proof test,Not complete,,2026-11-03",
        "PM02,SIF-1,,Proof test,,,2026-11-03",
        "PM02,SIF-1,,Partial stroke test,TECO,,2026-11-03",
        "PM02,SIF-1,,Grease the stem,TECO,,2026-11-03",
        "PM02,SIF-1,,Replace solenoid and test,TECO,,2026-11-03",
        "PM01,SIF-1,,Test,TECO,,2026-11-03",
        "PM02,SIF-1,XV-1,Proof test,TECO,,2026-11-03",
        "PM02,SIF-1,XV-77,Proof test,TECO,,2026-11-03",
    ],
)
def test_what_is_no_test_of_the_barrier_is_accounted_for(row):
    found = read(f"{SAP}41,{row},Pass")
    assert not records(found) and not credited(found)
    assert list(skipped(found).values()) == [(2,)]


@pytest.mark.parametrize("header", ["Basic finish date", "Date (planned)", "Due date"])
def test_a_planned_date_is_no_test_date(header):
    found = read(f"Order,Equipment,Status,{header},Result\n41,SIF-1,TECO,2026-11-03,Pass")
    assert skipped(found) == {"it has no actual finish date": (2,)}


def test_an_order_with_no_result_erases_no_test_of_its_day():
    found = read(f"{OWN}41,SIF-1,Test,,Closed,,{OVERDUE},,")
    assert {each.result for each in found.graph.all(Evidence)} == {None, NO_RESULT}
    assert not credited(found)


def test_a_remark_tells_as_left_from_as_found():
    found = read("Order,Tag,Actual finish,Result (as left)\n41,SIF-1,2026-11-03,Pass")
    assert records(found)[0][2] == NO_RESULT


@pytest.mark.parametrize(
    "row",
    [
        "SIF-1,Test,,Closed,,2026-11-03,Fail,Pass",
        "SIF-1,Test,,Closed,,2026-11-03,Pass,Fail",
        "SIF-1,Test,,Closed,,2026-11-03,Did not trip,",
        "SIF-1,Test,,Closed,,2026-11-03,See report,Pass",
        "SIF-1,Test,,Open,,,Fail,",
        "SIF-1,CM,Valve stuck open,Closed,,2026-11-03,Pass,",
        "SIF-1,CM,Failed to close on demand,Open,2027-01-01,,,",
        "WKS-U10-XV-1,Test,,Closed,,2026-11-03,Fail,",
        "LT-1,CM,Transmitter faulty,Closed,,2026-11-03,,",
    ],
)
def test_a_failure_takes_the_credit(row):
    assert not credited(read(f"{OWN}41,{row}", IN_DATE))


@pytest.mark.parametrize("tag", ["SIF-1", "XV-1"])
def test_only_a_later_pass_clears_a_failure(tag):
    failed = f"{OWN}41,{tag},Test,,Closed,,2026-11-03,Fail,Pass\n42,{tag},"
    assert not credited(read(f"{failed}Repair,,Closed,,2026-11-05,Pass,", IN_DATE))
    assert not credited(read(f"{failed}Test,,Closed,,2026-11-05,,", IN_DATE))
    assert credited(read(f"{failed}PM,Retest after repair,Closed,,2026-11-05,Pass,", IN_DATE))


def test_a_failure_reaches_a_barrier_through_a_load_list():
    orders = f"Tag,Fed from\nLT-1,UPS-9\n\n{OWN}41,UPS-9,Test,,Closed,,2026-11-03,Fail,"
    assert "UPS-9" in messages(read(orders, IN_DATE), "test-failed")[0]


def test_what_a_device_is_for_is_no_failure():
    assert credited(read(f"{OWN}41,SIF-1,PM,Clean flame failure eye,Closed,,2026-11-03,,", IN_DATE))


def test_another_units_pass_does_not_count():
    rows = [f"4{n},PM02,WKS-U{n}0-SIF-1,,Proof test,TECO,,2026-11-0{n},Pass\n" for n in (1, 2)]
    assert not credited(read(SAP + "".join(rows)))


OTHERS = SAP + "".join(
    f"{n},PM02,WKS-U10-PT-{n},,{work},TECO,,2026-11-03,{result}\n"
    for n in range(100, 400)
    for work, result in [("Function test", "Pass"), ("Test", ""), ("Faulty display", "")]
)


def test_other_items_raise_no_findings():
    found, plain = read(OTHERS, IN_DATE), read("", IN_DATE)
    assert len(found.check().findings) == len(plain.check().findings)
    assert sum(map(len, skipped(found).values())) == 900


def test_a_failed_test_under_an_unknown_tag_is_reported():
    found = read(f"{OWN}41,SIF-11,Test,,Closed,,2026-11-03,Fail,", IN_DATE)
    assert messages(found, "barrier-not-used") == ["SIF-11 is in no scenario."]


def test_orders_are_sifted_by_what_a_store_holds():
    files = tables(f"{OTHERS}41,PM02,WKS-U10-XV-1,,Test,TECO,,2026-11-03,Fail", "orders")
    reading = open_files(files, SITE, ["Works"], in_store=read("").graph).read()
    assert [each.name for each in reading.imported.all(Barrier)] == ["XV-1"]


@pytest.mark.parametrize(
    "text",
    [
        "Barrier tag,Test date,Result,Work order\nSIF-1,2026-11-03,,41",
        "Tag,Date,Result,Work order,Technician\nSIF-1,2026-11-03,,41,Fitter",
        "Tag,Test date,Work order,Status,Description\nSIF-1,2026-11-03,41,Closed,Proof test",
    ],
)
def test_a_tests_table_stays_one(text):
    found = read(text)
    assert found.accounts[-1].table == "Tests"
    assert records(found) == [("SIF-1", "2026-11-03", None, "41")]
    assert any("work orders" in note for note in found.accounts[-1].notes) == ("Status" in text)


def test_a_bare_date_beside_the_status_of_orders_is_no_tests_table():
    found = read("Work order,Tag,Date,Status,Result\n41,SIF-1,2026-11-03,Open,")
    assert skipped(found) == {"the order is still open": (2,)}


@pytest.mark.parametrize("result", ["Completed", "Done", "Yes", "1", "Pass?", "OK after repair"])
def test_only_a_plain_pass_passes(result):
    assert not credited(read(f"{OWN}41,SIF-1,Test,,Closed,,2026-11-03,{result},"))


def test_a_register_of_bypasses_stays_one():
    found = read("Tag,Status,Work order,Date\nSIF-1,Bypassed,41,2026-11-03", IN_DATE)
    assert found.accounts[-1].table != "Work orders"


def test_a_mapping_gives_a_companys_own_codes():
    files = tables(LOPA.format(OVERDUE) + f"{SAP}41,ZP7,SIF-1,,Yearly,ABGS,,2026-11-03,A1")
    mapping = bg.survey(files[1])[0].mapping
    for at, values in {1: {"ZP7": "test"}, 5: {"ABGS": "closed"}, 8: {"A1": "pass"}}.items():
        mapping = mapping.with_column(at, values=values)
    options = bg.ReadOptions(site="Works", mappings=(mapping,))
    assert credited(bg.read(*files, options=options, as_of=TODAY))


@pytest.mark.parametrize("seed", range(40))
def test_no_orders_without_a_result_put_an_overdue_barrier_in_date(seed):
    pick = random.Random(seed).choice
    statuses = [
        "TECO",
        "CLSD",
        "REL CNF",
        "REL",
        "CRTD",
        "COMP",
        "CLOSE",
        "WAPPR",
        "CAN",
        "Done",
        "Deferred",
        "XYZ",
        "",
    ]
    days = ["", OVERDUE, "00.00.0000", "soon", *(date(2026, m, 9) for m in range(1, 13))]
    rows = [
        f"{n},{pick(['SIF-1', 'WKS-SIF-1', 'XV-1'])},{pick(['Test', 'PM', 'CM', ''])},"
        f"{pick(['Proof test', 'Repair', 'Test passed', ''])},{pick(statuses)},{pick(days)},"
        f"{pick(days)},{pick(['', '', '-', 'n/a', 'tbd'])},{pick(['', 'Pass'])}\n"
        for n in range(pick(range(1, 12)))
    ]
    found = read(OWN + "".join(rows))
    assert found.accounts[-1].table == "Work orders"
    assert not credited(found)
