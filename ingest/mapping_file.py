"""Mappings as a TOML file to edit, and as the node in which a store remembers one."""

import tomllib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from ingest.mapping import Plain, SheetMapping
from ingest.sheets.text import decode
from kb.errors import InputError
from kb.graph import Graph, named_id
from kb.model import Origin
from kb.schema.conventions import Mapping
from kb.update import EVERY

HELP = """\
# How barriergraph reads these sheets. Correct it, and give it to any command with --mapping.
# After an import, the store remembers it for every sheet with the same headers.
#
# shape   "rows", "form" (one scenario to a form), "causes across" or "bowtie".
# header  Its first and last row; in a form, or with causes across, the columns of the labels.
#         After changing either, print the mapping again with --mapping to see the new columns.
#
# A [[sheet.column]] is found by its header, or if it has none by its place, `at`.
# role    A column of the table, as the manual's Tables page lists them; or "ignore"; or "Detail",
#         for words that tell one scenario from another. "?" is not read, and may raise a question.
# of      The layer or condition that the column describes. Columns with the same one go together.
# unit    Of a bare figure, such as "per month" or "%".
# scale   "plain", "exponent" (5 is 1e-5), "log10" (-5 is 1e-5), "rank", "credits" or "RRF".
#         With "?" the figures are not read until you choose.
# values  What cells mean, as in { "2" = "1e-3", "Pendente" = "open" }. Every rank needs one.
# says    What holds wherever the column is filled, as in { Status = "proposed" }.
# harm    The kind of harm that a target, a severity or a modifier is for.
# ask     While this line stands, the column's credit is an open question.
#
# A [[sheet.row]] is no data. With role = "data" it is read after all.
#
# The commonest roles: Site, Asset, Scenario, Cause, Cause frequency, Multiplier, Consequence,
# Severity, Target frequency, Enabling probability, Modifier probability, Barrier, Barrier tag, PFD,
# Status, Is IPL, Components, Stated frequency (your own result).
"""


class _File(Plain, frozen=True, kw_only=True):
    sheet: tuple[SheetMapping, ...]


def _fields(mapping: SheetMapping) -> dict[str, Any]:
    """What a column may be is the survey's business, and is worked out again each time."""
    columns = tuple(replace(each, may_be=()) for each in mapping.columns)
    found: dict[str, Any] = msgspec.to_builtins(replace(mapping, columns=columns), enc_hook=str)
    return found


def mapping_text(mappings: Iterable[SheetMapping]) -> str:
    """The text of a file that `load_mappings` reads back."""
    import tomlkit

    def table(fields: dict[str, Any]) -> Any:
        made = tomlkit.table()
        for key, value in fields.items():
            if key in ("column", "row"):
                made[key] = tables(value)
            elif isinstance(value, dict):
                made[key] = tomlkit.inline_table()
                made[key].update(value)
            else:
                made[key] = value
        return made

    def tables(some: Iterable[dict[str, Any]]) -> Any:
        made = tomlkit.aot()
        for each in some:
            made.append(table(each))
        return made

    sheets = []
    for each in mappings:
        first = {"file": each.file, "sheet": each.sheet, "table": each.table, "shape": each.shape}
        sheets.append(first | {"header": each.header} | _fields(each))
    return f"{HELP}\n{tomlkit.dumps({'sheet': tables(sheets)})}"


def load_mappings(path: str | PathLike[str]) -> tuple[SheetMapping, ...]:
    """The mappings in a file that `mapping_text` wrote and a user may have edited."""
    try:
        fields = tomllib.loads(decode(str(path), Path(path).read_bytes(), None)[0])
        for column in (c for s in fields.get("sheet", ()) for c in s.get("column", ())):
            # People write 2 = 0.001 without quotation marks.
            column["values"] = {key: str(each) for key, each in column.get("values", {}).items()}
        return msgspec.convert(fields, _File).sheet
    except OSError as error:
        raise InputError(f"Mapping {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise InputError(f"Mapping {path}: {str(error).replace('`$.', '`')}.") from None
    except (AttributeError, TypeError):
        raise InputError(
            f"Mapping {path}: it needs [[sheet]] and [[sheet.column]] tables."
        ) from None


def to_remember(mapping: SheetMapping) -> Mapping:
    """It belongs to no file, so that importing the sheet again without it does not withdraw it."""
    rows = tuple(replace(each, at=0) for each in mapping.rows)
    text = msgspec.json.encode(_fields(replace(mapping, file="", sheet="", rows=rows))).decode()
    origins = (Origin(f"mapping {mapping.name}", scope=EVERY),)
    return Mapping(named_id(Mapping, "", mapping.name), mapping.name, "", text, origins=origins)


def remembered(graph: Graph) -> list[SheetMapping]:
    found = []
    for each in sorted(graph.all(Mapping), key=lambda each: each.id):
        try:
            found.append(msgspec.json.decode(each.definition or "", type=SheetMapping))
        except msgspec.DecodeError as error:
            raise InputError(
                f"{each.place}: the mapping {each.name} is damaged ({error})."
            ) from None
    return found
