"""Who sees to an item of the work list."""

from datetime import date
from typing import Annotated

from kb.model import Column, Form, Node
from kb.table import Table, name_column

WORK_ITEM = name_column("Work item", "Its id, as the work list gives it.")


class Assignment(Node, frozen=True):
    """Its name is the id of an item of the work list."""

    owner: Annotated[str | None, Column("Owner", Form.TEXT, "Who sees to it.")] = None
    due: Annotated[
        date | None, Column("Due", Form.DATE, "When it must be done.", ("due date",))
    ] = None
    action: Annotated[
        str | None, Column("To do", Form.TEXT, "What is to be done.", ("action",), loose=True)
    ] = None


ASSIGNMENTS = Table(
    title="Assignments",
    help="An owner, a due date and an action for items of the work list.",
    kind=Assignment,
    name=WORK_ITEM,
    needs=(WORK_ITEM,),
    sites="may",
)
