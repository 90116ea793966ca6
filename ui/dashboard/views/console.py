"""Read-only Cypher."""

import streamlit as st

from ui import words
from ui.dashboard import session, widgets
from ui.tables.dependencies import query_columns

FIRST = """MATCH (b:Barrier)-[:DEPENDS_ON*]->(c:Component)
RETURN c.name AS component, c.site AS site, count(DISTINCT b) AS barriers
ORDER BY barriers DESC LIMIT 20"""


def page() -> None:
    widgets.heading(
        "Cypher", "Read-only queries on the whole store: 30 seconds and 1,000 rows at most."
    )
    store = session.store()
    if not store.on_server:
        widgets.notice(
            "Cypher needs a Neo4j server, and this store is a file.",
            "The Dependencies page answers the usual questions on the file as it is.",
        )
        st.caption(
            "To move to a server, start one (or use Neo4j Desktop or Aura) and copy the store:"
        )
        st.code("docker compose up\nbarriergraph copy neo4j://HOST", language=None)
        return
    with st.form("query", border=False):
        query = st.text_area("Query", FIRST, height=130)
        if st.form_submit_button("Run", type="primary"):
            st.session_state.pop("answer", None)
            with st.spinner("Asking the server…"):
                st.session_state["answer"] = store.cypher(query)
    if result := st.session_state.get("answer"):
        cut = " The answer has more, which are not shown." if result.truncated else ""
        st.caption(f"{words.count(len(result.rows), 'row')}.{cut}")
        widgets.table(query_columns(result), result.rows, "query")
