"""Open questions. A scenario meets its target only if it does so under the cautious answer to each.

Whatever was left unread, assumed or only suspected becomes one of these, by a rule of the stage
"question". One that cannot change a verdict is never shown.
"""

from msgspec import Struct

from kb.graph import Graph, named_id
from kb.names import digest, tag_key, text_key
from kb.schema.barriers import Barrier
from kb.schema.questions import ROUTINE, Answer, Raises, SheetQuestion
from kb.statements import statements


class Question(Struct, frozen=True, gc=False):
    """The cautious answer raises the frequency by a `factor`, tightens the `target`, or takes the
    credit of some `layers`, given by id. With none of these, nothing bounds it.

    One with a `topic` is closed by confirming that topic. One without needs a corrected cell.
    One `of_sharing` is answered in the Sharing table alone, where a yes cannot pass for "as read".
    An answer closes one with `facts` only if it was written for them.
    """

    topic: str | None
    text: str
    factor: float = 1.0
    target: float | None = None
    layers: frozenset[str] = frozenset()
    source: str = ""
    of_sharing: bool = False
    facts: frozenset[str] = frozenset()

    @property
    def unbounded(self) -> bool:
        return self.factor == 1 and self.target is None and not self.layers


def answered(graph: Graph, site_key: str, question: Question) -> bool:
    if not question.topic or question.of_sharing:
        return False
    answer = graph.get(Answer, named_id(Answer, site_key, question.topic))
    if not answer or not answer.confirmed or answer.unread("confirmed"):
        return False
    return answer.covered is None or question.facts <= set(answer.covered.splitlines())


def denials(graph: Graph, edge: Raises) -> frozenset[str]:
    """A mark for each layer that a cell's words may deny. To confirm that today's remarks are
    harmless says nothing of tomorrow's, whereas a column of figures keeps its meaning."""
    of_a_barrier = graph.get(Barrier, edge.source) and edge.cell
    if not (of_a_barrier or graph.node(edge.target).name.startswith(("words ", ROUTINE))):
        return frozenset()
    rows = [each for each in statements(edge) if isinstance(each, Raises)]
    return frozenset(
        digest(tag_key(layer), text_key(each.cell or ""))[:8]
        for each in rows
        for layer in (each.layers or graph.node(edge.source).name).splitlines()
    )


def written_for(graph: Graph, site_key: str, topic: str) -> str:
    """All that an answer given now would cover."""
    edges = graph.into(named_id(SheetQuestion, site_key, topic), Raises)
    return "\n".join(sorted({each for edge in edges for each in denials(graph, edge)}))
