"""Open questions. A scenario meets its target only if it does so under the cautious answer to each.

Whatever was left unread, assumed or only suspected becomes one of these, by a rule of the stage
"question". One that cannot change a verdict is never shown.
"""

from msgspec import Struct

from kb.graph import Graph, named_id
from kb.schema.questions import Answer


class Question(Struct, frozen=True, gc=False):
    """The cautious answer raises the frequency by a `factor`, tightens the `target`, or takes the
    credit of some `layers`, given by id. With none of these, nothing bounds it.

    One with a `topic` is closed by confirming that topic. One without needs a corrected cell.
    One `of_sharing` is answered in the Sharing table alone, where a yes cannot pass for "as read".
    """

    topic: str | None
    text: str
    factor: float = 1.0
    target: float | None = None
    layers: frozenset[str] = frozenset()
    source: str = ""
    of_sharing: bool = False

    @property
    def unbounded(self) -> bool:
        return self.factor == 1 and self.target is None and not self.layers


def answered(graph: Graph, site_key: str, question: Question) -> bool:
    if not question.topic or question.of_sharing:
        return False
    answer = graph.get(Answer, named_id(Answer, site_key, question.topic))
    return bool(answer and answer.confirmed and not answer.unread("confirmed"))
