"""The tables that an Open PHA study or export holds."""

from ingest.openpha import html
from ingest.openpha.records import ROW, Record, cells
from ingest.openpha.study import Study, severity_code
from ingest.openpha.worksheet import SAFEGUARD_FIELDS, add_node, comments, shown
from ingest.rows import Rows
from kb.errors import InputError
from kb.model import Column, columns
from kb.schema.actions import ACTION, ACTIONS, Action
from kb.schema.barriers import BARRIERS, Barrier
from kb.schema.conventions import CLASS, SEVERITIES, SeverityClass
from kb.schema.worksheet import WORKSHEET
from kb.table import Table

REGISTER_FIELDS = SAFEGUARD_FIELDS | {"Pfd": columns(Barrier)["rated_pfd"]}
ACTION_FIELDS = {
    f"{prefix}_Recommendation{ending}": column
    for prefix in ("Pha", "Lopa", "Check_List")
    for ending, column in {
        "": ACTION,
        "_Priority": columns(Action)["priority"],
        "_Responsible_Party": columns(Action)["owner"],
        "_Status": columns(Action)["status"],
        "_Due_Date": columns(Action)["due"],
        "_Comments": columns(Action)["description"],
    }.items()
}
CLASS_FIELDS = {
    "Code": CLASS,
    "RM_Description": columns(SeverityClass)["meaning"],
    "RM_Tmel": columns(SeverityClass)["target_frequency"],
}


def _register(
    file: str, sheet: str, table: Table, records: list[Record], fields: dict[str, Column]
) -> Rows:
    rows = Rows.of(file, sheet, table)
    for record in shown(rows, records, "a record"):
        found = cells(record, fields)
        if any(column in found for column in (*table.needs, columns(Barrier)["description"])):
            rows.append(record[ROW], found)
        else:
            rows.skipped["it has no name"].append(record[ROW])
    return rows


def from_export(file: str, text: str) -> list[Rows]:
    title, records = html.records(file, text)
    fields = {field for record in records for field in record}
    if fields & {"Causes", "Consequences"}:
        rows = Rows.of(file, "", WORKSHEET)
        add_node(rows, {"Node_Description": title}, records)
        return [rows]
    for table, known in ((BARRIERS, REGISTER_FIELDS), (ACTIONS, ACTION_FIELDS)):
        if fields & known.keys():
            rows = _register(file, "", table, records, known)
            # Leaves out our own _row and the like, and the tool's ID, Is_Ipl and Ipl_ fields.
            shown_fields = (field for field in fields if field[0] not in "_I")
            unused = (field for field in shown_fields if known.get(field) not in rows.index)
            rows.unused = sorted("Reference" if field == "ref" else field for field in unused)
            return [rows]
    raise InputError(
        f"{file}: this Open PHA export holds no worksheet, safeguards or recommendations. "
        "Import the study's .opha file, or one of those exports."
    )


def from_study(file: str, text: str) -> list[Rows]:
    study = Study(file, text)
    worksheet = Rows.of(file, "Nodes", WORKSHEET)
    for node in shown(worksheet, study.records(study.data, "Nodes"), "a node"):
        add_node(worksheet, node, study.records(node, "Deviations"))
    worksheet.notes += study.notes
    lists = [field for field in study.data if field.endswith("_Recommendations")]
    actions = [each for field in lists for each in study.records(study.data, field)]
    classes = [each | {"Code": severity_code(each)} for each in study.known["Severities"].values()]
    severities = _register(file, "Risk criteria", SEVERITIES, classes, CLASS_FIELDS)
    severities.notes.append(
        "Its targets are used. Its own matrix is not: cells and bands follow the policy."
    )
    found = [
        worksheet,
        _register(file, "Recommendations", ACTIONS, actions, ACTION_FIELDS),
        severities,
    ]
    overview = study.section("Overview")
    worksheet.loose_notes = [(0, text) for text in comments(overview)]
    site = overview.get("Facility") or overview.get("Site") or overview.get("Plant") or ""
    for rows in found:
        rows.site = str(site)
    return found
