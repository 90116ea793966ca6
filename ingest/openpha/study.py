"""Open PHA's `.opha` study files, as the same records that its exports give."""

import html
import json
from itertools import count
from typing import Any

from ingest import limits
from ingest.openpha.records import HIDDEN, NUMBER, ROW, Record
from ingest.sheets.sheet import clean
from kb.errors import InputError

CREDITS = {"Ipl_Credit": "Pfd", "EE_Credit": "EE_Probability"}
LINKS = {
    "Safeguard_IDs": "Safeguards",
    "Pha_Recommendation_IDs": "Pha_Recommendations",
    "Lopa_Recommendation_IDs": "Lopa_Recommendations",
}


class Study:
    """Its records have text for every value, links followed, and the tool's own row numbers."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.rows = name, count(1)
        self.notes: list[str] = []
        try:
            raw = json.loads(text)
        except RecursionError:
            raise InputError(f"{name}: it is nested more than {limits.NESTING} deep.") from None
        except ValueError as error:
            raise InputError(f"{name}: it is not valid JSON ({error}).") from None
        if not isinstance(raw.get("Nodes"), list) or not isinstance(raw.get("Settings"), dict):
            raise InputError(f"{name}: it is JSON, but no Open PHA study.")
        mode = raw["Settings"].get("Lopa_Mode") or "Explicit"
        if mode not in ("Explicit", "Implicit"):
            raise InputError(f'{name}: its LOPA mode "{mode}" is neither Explicit nor Implicit.')
        self.implicit = mode == "Implicit"
        self.data = self._record(raw, "", 0)
        self.criteria: Record = self.section("Risk_Criteria")
        self.known = {
            field: {each.get("ID"): each for each in self.records(source, field)}
            for source, fields in (
                (self.data, LINKS.values()),
                (self.criteria, ("Severities", "Likelihoods")),
            )
            for field in fields
        }
        self.switched_off = _switched_off(self.section("Settings").get("Column_Visibility"))
        for node in self.records(self.data, "Nodes"):
            self._follow(node)

    def section(self, field: str) -> Record:
        found = self.data.get(field)
        return found if isinstance(found, dict) else {}

    def records(self, record: Record, field: str) -> list[Record]:
        found = record.get(field) or []
        if not isinstance(found, list):
            raise InputError(f"{self.name}: {field} should be a list.")
        return found

    def _record(self, raw: dict[str, Any], number: str, depth: int) -> Record:
        limits.within(self.name, depth, limits.NESTING, "levels of nesting")
        record: Record = {ROW: next(self.rows), NUMBER: number}
        for field, value in raw.items():
            if isinstance(value, list):
                real = [
                    each for each in value if isinstance(each, dict) and each.get("ID") != "empty"
                ]
                numbers = (f"{number}.{at}".lstrip(".") for at in count(1))
                record[field] = [self._record(each, next(numbers), depth + 1) for each in real]
            elif isinstance(value, dict):
                record[field] = self._record(value, "", depth + 1)
            elif value not in (None, "null"):
                text = str(value).lower() if isinstance(value, bool) else str(value)
                record[field] = clean(html.unescape(text).encode(errors="replace").decode())
        record[HIDDEN] = record.get("Disabled") == "true"
        return record

    def _follow(self, record: Record) -> None:
        for field in [field for field in record if field.endswith("Severity_ID")]:
            severity = self.known["Severities"].get(record[field], {})
            record[field] = severity_code(severity)
            category = field.removesuffix("_Severity_ID")
            target = "Tmel" if category == "Consequence" else f"Tmel_{category}"
            record[target] = record.get(target) or severity.get("RM_Tmel", "")
        if self.implicit:
            self._from_credits(record)
        for field in [field for field in record if isinstance(record[field], list)]:
            if field in LINKS:
                record[field] = [self._linked(field, each) for each in record[field]]
            elif (
                field in self.switched_off
                and field.startswith(("Enabling", "Conditional"))
                and record[field]
            ):
                self.notes.append(
                    f"{field.replace('_', ' ')} are switched off in the study, and earn no credit."
                )
                record[field] = []
            else:
                for each in record[field]:
                    self._follow(each)

    def _linked(self, field: str, link: Record) -> Record:
        found = self.known[LINKS[field]].get(link.get("ID"))
        if found is None:
            self.notes.append(
                f"A link points at one of the {LINKS[field].replace('_', ' ')} that is not in the study."
            )
            return {ROW: link[ROW]}
        if self.implicit:
            self._from_credits(found)
        return {"Is_Ipl": "false"} | {k: v for k, v in found.items() if v} | {ROW: link[ROW]}

    def _from_credits(self, record: Record) -> None:
        """Every record has the fields of both modes, so those of the other one are set aside."""
        if "Cause" in record:
            likelihood = self.known["Likelihoods"].get(record.get("Likelihood_ID"), {})
            record["Frequency"] = likelihood.get("Frequency", "")
        for field in record:
            if field.endswith("_Probability") or field.startswith(("Pfd", "Mel")):
                record[field] = ""
        for field in [field for field in record if field.endswith("_Credit") and record[field]]:
            figure = CREDITS.get(field, field.replace("_Credit", "_Probability"))
            record[figure] = (
                f"{record[field]} credits" if figure == "Pfd" else f"10^-{record[field]}"
            )


def severity_code(severity: Record) -> str:
    kind = severity.get("Severity_Type") or "Safety"
    code = severity.get("Code") or severity.get("RM_Description", "")
    return str(code if kind == "Safety" or not code else f"{kind} {code}")


def _switched_off(visibility: object) -> set[str]:
    if not isinstance(visibility, dict):
        return set()
    inner = (_switched_off(value) for value in visibility.values())
    return {field for field, shown in visibility.items() if shown == "false"}.union(*inner)
