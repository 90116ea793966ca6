"""An Open PHA tree of deviations, causes and consequences, as rows of our worksheet."""

from collections.abc import Iterator

from msgspec.structs import replace

from ingest.layouts.follow import COMMENTS
from ingest.openpha.records import HIDDEN, NUMBER, ROW, Record, cells
from ingest.rows import Cells, OpenColumn, Rows
from ingest.tables.scenarios import STATED
from kb.model import columns
from kb.schema.barriers import TAG, Barrier
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONSEQUENCE,
    RECOMMENDATION,
    SCENARIO,
    TOP_EVENT,
    Claims,
    Consequence,
    Scenario,
    StartsWith,
    Threat,
)
from kb.schema.worksheet import CONDITION_COLUMNS

SCENARIO_FIELDS = {
    "Cause": CAUSE,
    "Cause_Type": columns(Threat)["type"],
    "Frequency": columns(StartsWith)["frequency"],
    "Consequence": CONSEQUENCE,
    "Consequence_Severity_ID": columns(Consequence)["severity"],
    "Tmel": columns(Scenario)["target_frequency"],
    "Mel": STATED,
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
_COMMENTS = replace(COMMENTS, header="Comments")
CATEGORIES = ("Environment", "Asset", "Community", "Reputation")


def add_node(rows: Rows, node: Record, deviations: list[Record]) -> None:
    name = str(node.get("Node_Description", ""))
    for deviation in shown(rows, deviations, "a deviation"):
        place = {ASSET: name, TOP_EVENT: str(deviation.get("Deviation", ""))}
        for pair in _pairs(rows, deviation):
            layers = shown(rows, pair.get("Safeguard_IDs") or [], "a safeguard")
            _remark(rows, pair[ROW], node, deviation, pair)
            for layer in layers:
                _remark(rows, layer[ROW], layer)
            for category in _categories(rows, pair):
                rows.append(pair[ROW], place | _head(pair, category))
                for layer in layers:
                    rows.append(layer[ROW], cells(layer, SAFEGUARD_FIELDS))
                for row, more in [*_conditions(rows, pair, category), *_recommendations(pair)]:
                    rows.append(row, more)


def comments(record: Record) -> list[str]:
    fields = (field for field in record if field.endswith(("Comments", "Notes")))
    return [text for field in fields if isinstance(text := record[field], str) and text]


def _remark(rows: Rows, row: int, *records: Record) -> None:
    """Comments are searched as a worksheet's column of remarks is."""
    if texts := [text for each in records for text in comments(each)]:
        if not rows.open_columns:
            rows.open_columns.append(OpenColumn(rows.width, _COMMENTS, {}))
        rows.open_columns[0].cells[row] = "\n".join(texts)


def _categories(rows: Rows, pair: Record) -> list[str]:
    """Safety, and each other kind of harm that has a severity or a target. Each is a scenario."""
    rated = [
        each for each in CATEGORIES if pair.get(f"Tmel_{each}") or pair.get(f"{each}_Severity_ID")
    ]
    if pair.get("Lopa_Required") == "false" and rated:
        rows.notes.append(
            f"Where no LOPA is required, the severity for {' and '.join(rated).lower()} is not kept."
        )
        rated = []
    return ["Safety", *rated]


def _head(pair: Record, category: str) -> Cells:
    """Fields that name no category belong to the other shape of tree, and come first."""
    fields = {
        f"{category}_Severity_ID": columns(Consequence)["severity"],
        f"Tmel_{category}": columns(Scenario)["target_frequency"],
        f"Mel_{category}": STATED,
    }
    found = cells(pair, SCENARIO_FIELDS | fields) | {SCENARIO: pair.get(NUMBER, "")}
    if found.get(STATED) == "0":  # its way of saying that a frequency is missing
        del found[STATED]
    if category != "Safety":
        for column in (SCENARIO, CONSEQUENCE):
            found[column] = f"{found.get(column, '')} ({category.lower()})"
    # A blank would repeat the row above, but here every record stands for itself.
    return {CAUSE: "(no cause given)", CONSEQUENCE: "(no consequence given)"} | found


def shown(rows: Rows, records: list[Record], what: str) -> list[Record]:
    for record in records:
        if record.get(HIDDEN):
            rows.skipped[f"{what} that Open PHA hides or has disabled"].append(record[ROW])
    return [record for record in records if not record.get(HIDDEN)]


def _pairs(rows: Rows, deviation: Record) -> Iterator[Record]:
    """Each cause with each of its consequences as one record, whichever holds the other."""
    for outer, inner in (("Causes", "Consequences"), ("Consequences", "Causes")):
        for first in shown(rows, deviation.get(outer, []), f"a {outer[:-1].lower()}"):
            for second in shown(rows, first.get(inner) or [{}], f"a {inner[:-1].lower()}"):
                yield first | second


def _conditions(rows: Rows, pair: Record, category: str) -> Iterator[tuple[int, Cells]]:
    lists = {
        "Enabling_Events": ("enabling", "EE"),
        "Conditional_Modifiers": ("modifier", "CM"),
        f"Conditional_Modifiers_{category}": ("modifier", f"CM_{category[0]}"),
    }
    for field, (role, prefix) in lists.items():
        named, figure = CONDITION_COLUMNS[role]
        fields = {
            f"{prefix}_Description": named,
            "CM_Probability": figure,
            f"{prefix}_Probability": figure,
        }
        for at, each in enumerate(shown(rows, pair.get(field) or [], "a condition"), 1):
            if found := cells(each, fields):
                yield each[ROW], {named: f"{named.header} {at}"} | found


def _recommendations(pair: Record) -> Iterator[tuple[int, Cells]]:
    for kind in ("Pha", "Lopa"):
        for each in pair.get(f"{kind}_Recommendation_IDs") or []:
            if text := " ".join(str(each.get(f"{kind}_Recommendation", "")).split()):
                yield each[ROW], {RECOMMENDATION: text}
