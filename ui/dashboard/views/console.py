"""Named questions, and Cypher that only reads."""

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import session, widgets
from ui.drawings.answer import draw_answer
from ui.tables.dependencies import query_columns

FIRST = """MATCH (b:Barrier)-[:DEPENDS_ON*]->(c:Component)
RETURN c.name AS component, c.site AS site, count(DISTINCT b) AS barriers
ORDER BY barriers DESC LIMIT 20"""


def questions() -> None:
    named = {each.title: each for each in bg.named_questions()}
    left, right = st.columns([3, 2])
    question = named[left.selectbox("Question", list(named))]
    values: dict[str, object] = {}
    for name, usual in question.parameters.items():
        key = f"{question.name} {name}"
        if isinstance(usual, int):
            values[name] = right.number_input(name.capitalize(), 0, 100_000, usual, key=key)
        elif name != "site":  # the filter on the left chooses the sites
            values[name] = right.text_input(name.capitalize(), usual, key=key)
    query = question.cypher(**values)
    _show(query)
    with st.expander("Its Cypher, to copy"):
        st.code(query, language="cypher")


def own_query() -> None:
    st.caption("Ask the graph and its verdicts in Cypher: 30 seconds and 1,000 rows at most.")
    with st.form("query", border=False):
        query = st.text_area("Query", st.session_state.get("asked", FIRST), height=130)
        if st.form_submit_button("Run", type="primary"):
            st.session_state["asked"] = query
    if "asked" in st.session_state:
        _show(st.session_state["asked"])


def _on_the_server(study: bg.Study, query: str) -> bg.QueryResult:
    return session.store().cypher(query, case=study.case, policy=study.policy, as_of=study.as_of)


def _show(query: str) -> None:
    whole_server = session.store().on_server and not session.view().sites
    try:
        result = session.result(_on_the_server if whole_server else bg.Study.cypher, query)
    except bg.InputError as error:
        widgets.problem(error)
        return
    widgets.warnings(result.warnings)
    cut = " The answer has more, which are not shown." if result.truncated else ""
    st.caption(
        f"{words.count(len(result.rows), 'row')}{widgets.under_filters() and ', under the filters'}.{cut}"
    )
    if drawn := draw_answer(result):
        widgets.drawing(drawn, "answer drawn")
    widgets.table(query_columns(result), result.rows, "query")
