"""An Open PHA tree of deviations, causes and consequences, as rows of our worksheet."""

from collections.abc import Iterator

from ingest.openpha.html import HIDDEN, NUMBER, ROW, Record
from ingest.rows import Rows
from kb.model import Column, columns
from kb.schema.barriers import TAG, Barrier
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONDITION_COLUMNS,
    CONSEQUENCE,
    SCENARIO,
    TOP_EVENT,
    WORKSHEET,
    Claims,
    Consequence,
    Scenario,
    StartsWith,
    Threat,
)

Cells = dict[Column, str]
SCENARIO_FIELDS = {
    "Cause": CAUSE,
    "Cause_Type": columns(Threat)["type"],
    "Frequency": columns(StartsWith)["frequency"],
    "Consequence": CONSEQUENCE,
    "Consequence_Severity_ID": columns(Consequence)["severity"],
    "Safety_Severity_ID": columns(Consequence)["severity"],
    "Tmel": columns(Scenario)["target_frequency"],
    "Tmel_Safety": columns(Scenario)["target_frequency"],
}
SAFEGUARD_FIELDS = {
    "Safeguard": columns(Barrier)["description"],
    "Safeguard_Type": columns(Barrier)["type"],
    "Ipl_Tag": TAG,
    "Pfd": columns(Claims)["pfd"],
    "Is_Ipl": columns(Claims)["ipl"],
    "Safeguard_Independent": columns(Barrier)["independent"],
    "Safeguard_Auditable": columns(Barrier)["auditable"],
    "Safeguard_Effective": columns(Barrier)["effective"],
    "Selected_Sil": columns(Barrier)["sil"],
    "Test_Interval": columns(Barrier)["test_interval"],
}
CONDITION_LISTS = {
    "Enabling_Events": ("enabling", "EE"),
    "Conditional_Modifiers": ("modifier", "CM"),
    "Conditional_Modifiers_Safety": ("modifier", "CM_S"),
}


def worksheet(file: str, node: str, deviations: list[Record]) -> Rows:
    rows = Rows.of(file, "", WORKSHEET)
    for deviation in _shown(rows, deviations, "a deviation"):
        for pair in _pairs(rows, deviation):
            head = {ASSET: node, TOP_EVENT: deviation.get("Deviation", "")}
            head |= {SCENARIO: pair.get(NUMBER, "")} | cells(pair, SCENARIO_FIELDS)
            layers = _shown(rows, pair.get("Safeguard_IDs", []), "a safeguard")
            rows.append(pair[ROW], head)
            for layer in layers:
                rows.append(layer[ROW], cells(layer, SAFEGUARD_FIELDS))
            for row, condition in _conditions(pair):
                rows.append(row, condition)
    return rows


def cells(record: Record, fields: dict[str, Column]) -> Cells:
    return {column: record[field] for field, column in fields.items() if record.get(field)}


def _shown(rows: Rows, records: list[Record], what: str) -> list[Record]:
    for record in records:
        if record.get(HIDDEN):
            rows.skipped[f"{what} that Open PHA hides, as no part of the LOPA"].append(record[ROW])
    return [record for record in records if not record.get(HIDDEN)]


def _pairs(rows: Rows, deviation: Record) -> Iterator[Record]:
    """Each cause with each of its consequences as one record, whichever holds the other."""
    for outer, inner in (("Causes", "Consequences"), ("Consequences", "Causes")):
        for first in _shown(rows, deviation.get(outer, []), f"a {outer[:-1].lower()}"):
            for second in _shown(rows, first.get(inner) or [{}], f"a {inner[:-1].lower()}"):
                yield first | second


def _conditions(pair: Record) -> Iterator[tuple[int, Cells]]:
    for field, (role, prefix) in CONDITION_LISTS.items():
        named, figure = CONDITION_COLUMNS[role]
        for each in pair.get(field, []):
            fields = {f"{prefix}_Description": named, f"{prefix}_Probability": figure}
            if found := cells(each, fields):
                yield each[ROW], found
