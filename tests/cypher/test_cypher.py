"""Cypher with no server, the answers in the graph, and that both engines agree."""

import io
import json
from pathlib import Path

import networkx
import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, close, study, tables

LINES = Path(__file__).with_name("queries.cypher").read_text(encoding="utf-8").splitlines()
QUERIES = [*LINES[1:], *(each.cypher() for each in bg.named_questions())]
CHAIN = "".join(f"Deep,Link {n},Link {n + 1}\n" for n in range(1, 14))
DEEP = f"""Site,Scenario,Cause,Freq,Consequence,Barrier tag,PFD,Components
Deep,D-1,Leak,0.1,Fire,SIF-900,0.1,Link 1; Ring A

Site,Component,Depends on
{CHAIN}Deep,Ring A,Ring B
Deep,Ring B,Ring C
Deep,Ring C,Ring A"""
LATE = """Site,Scenario,Cause,Freq,Consequence,Target frequency,Barrier tag,PFD,Last tested,Test interval
{0},S-1,Leak,{1},Fire,1e-3,SIF-1,0.01,2020-01-01,12 months"""
RISKS = "MATCH (r:Risk) RETURN r.site, r.credited_frequency, r.revision ORDER BY r.site"


def rows(result, query):
    def rounded(text):
        return float(f"{float(text):.9g}")

    found = json.loads(json.dumps(result.rows), parse_float=rounded)
    return found if "ORDER BY" in query and "WITH" not in query else sorted(found, key=repr)


def test_both_engines_give_the_same_rows(neo4j):
    farm = [bg.Upload(f"farm {p.name}", p.read_bytes()) for p in TANK_FARM.glob("*.csv")]
    with bg.open_store(neo4j.address) as store:
        store.import_files(bg.example_path("company"), *tables(DEEP))
        store.import_files(*farm)
        store.refresh(as_of=TODAY)
        in_memory, empty = store.study(as_of=TODAY), 0
        for query in QUERIES:
            theirs = store.cypher(query, limit=9999, as_of=TODAY)
            ours = in_memory.cypher(query, limit=9999)
            assert (ours.columns, rows(ours, query)) == (theirs.columns, rows(theirs, query)), query
            empty += not ours.rows
    assert len(QUERIES) > 80
    assert empty == 2  # which ask for a value that nothing has


@pytest.fixture(scope="module")
def company():
    return bg.read(bg.example_path("company"), as_of=TODAY)


@pytest.mark.parametrize("question", bg.named_questions(), ids=lambda each: each.name)
def test_each_named_question_has_an_answer_on_the_demo(company, question):
    result = company.cypher(question.cypher())
    assert result.rows
    assert not result.warnings


def test_the_answers_are_those_of_check_and_risk(company):
    lost = company.cypher(bg.named_question("lost-credit").cypher()).rows
    claims = (c for c in company.check().claims if c.credited_pfd > (c.claimed_pfd or 1))
    assert {row[:3] for row in lost} == {(c.site, c.scenario, c.barrier) for c in claims}
    risks = company.cypher("MATCH (r:Risk) RETURN r.site, r.name, r.adjusted_frequency, r.as_of")
    assert set(risks.rows) == {
        (r.site, r.id, r.adjusted_frequency, TODAY) for r in company.risk().scenarios
    }
    (count,) = company.cypher("MATCH (f:Finding) WHERE (f)-[:ABOUT]->() RETURN count(f)").rows
    assert count == (len(company.check().findings),)


def test_no_trap_of_the_engine_reaches_a_user():
    found = study(DEEP)
    far = "MATCH p = (:Barrier)-[:DEPENDS_ON*]->({name: 'Link 14'}) RETURN length(p)"
    assert found.cypher(far).rows == ((14,),)
    typed = found.cypher("MATCH (b:Barrier)<-[c:CLAIMS {case: 'base'}]-() RETURN b.type, c.case")
    assert (typed.columns, typed.rows) == (("b.type", "c.case"), ((None, "base"),))
    assert "Did you mean Barrier?" in found.cypher("MATCH (b:Barier) RETURN b").warnings[0]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("LOAD CSV FROM 'file://{}' AS row RETURN row", "LOAD CSV is not allowed"),
        ("load /* */ // \n csv from '{}' AS row RETURN row", "LOAD CSV is not allowed"),
        ("CALL () {{ LOAD CSV FROM '{}' AS row RETURN row }} RETURN row", "LOAD CSV"),
        ("RETURN 1 AS `a\\` LOAD CSV FROM '{}' AS row RETURN row //`", "refused here|LOAD CSV"),
        ("MATCH (n) DETACH DELETE n", "Only queries that read"),
        ("MATCH (n) SET n.name = 'x'", "Only queries that read"),
        ("CALL db.labels()", "Procedures"),
        ("MATCH (n) RETURN stdev(n.sil)", r"stdev\(\) is refused"),
        ("MATCH (n) RETURN id(n)", r"id\(\) is refused.*Write n.id"),
        ("MATCH (n) RETURN [k IN keys(n) | n[k]]", "worked out is refused"),
        ("MATCH (e) WHERE e.day < '2026-01-01' RETURN e", r"Write date\('2026-01-01'\)"),
        ("MATCH (a)-[:DEPENDS_ON]->+(b) RETURN b", "quantified path is refused"),
        ("RETURN 1; RETURN 2", "one query at a time"),
        ("MATCH (n RETURN n", "Invalid input"),
        ("RETURN '\udc80'", "not valid Unicode"),
    ],
)
def test_what_is_refused(tank_farm, tmp_path, query, said):
    (own := tmp_path / "own.csv").write_text("a,b")
    with pytest.raises(bg.InputError, match=said):
        tank_farm.cypher(query.format(own))


def test_the_row_cap_and_the_time_limit(tank_farm):
    capped = tank_farm.cypher("MATCH (a) RETURN a.name", limit=5)
    assert (len(capped.rows), capped.truncated) == (5, True)
    endless = "MATCH (a:Site)-[*]-(b) RETURN count(*)"
    with pytest.raises(bg.InputError, match=r"stopped after 0\.2 seconds|too large"):
        tank_farm.cypher(endless, timeout=0.2)


def test_a_value_stays_a_value():
    name = "x' OR true //\\"
    found = study(f"Cause,Consequence,Barrier tag,Components\nA,B,SIF-1,{name}\nA,B,SIF-2,Air")
    result = found.cypher(bg.named_question("depends-on").cypher(name=name))
    assert [row[1] for row in result.rows] == ["SIF-1"]
    with pytest.raises(bg.InputError, match="whole number"):
        bg.named_question("tests-due").cypher(days="1 OR true")


def test_no_stale_answer_is_served(store):
    store.import_files(*tables(LATE.format("A", 0.1)))
    assert store.cypher(RISKS).rows == (("A", 0.1, 1),)
    assert store.cypher(RISKS, as_of="2020-06-01").rows == (("A", close(1e-3), 1),)
    store.import_files(*tables(LATE.format("A", 0.2)))
    assert store.cypher(RISKS).rows == (("A", 0.2, 2),)
    assert [each.number for each in store.history()] == [1, 2]


def test_a_save_refreshes_the_sites_that_it_touched_and_refresh_all(neo4j, cli):
    with bg.open_store(neo4j.address) as store:
        store.import_files(*tables(LATE.format("A", 0.1), "a"), *tables(LATE.format("B", 0.1), "b"))
        store.import_files(*tables(LATE.format("B", 0.3), "b"))
        assert neo4j.run(RISKS) == [["A", 0.1, 1], ["B", 0.3, 2]]
        store.cypher(RISKS, as_of="2020-06-01")
        assert neo4j.run(RISKS) == [["A", 0.1, 1], ["B", 0.3, 2]]
        assert cli("refresh", "--store", neo4j.address, "--as-of", "2020-06-01").code == 0
        assert neo4j.run(RISKS) == [["A", close(1e-3), 2], ["B", close(3e-3), 2]]
        assert store.cypher(RISKS).rows == (("A", 0.1, 2), ("B", 0.3, 2))
        store.save(store.draft_restore(0))
    assert neo4j.run("MATCH (n:BarrierGraphAnswer|BarrierGraphRemoved) RETURN count(n)") == [[0]]


def test_the_commands_and_graphml(cli):
    result = cli("ask", "misses", TANK_FARM, "--as-of", TODAY, "--format", "json")
    assert result.json["columns"][:2] == ["site", "scenario"]
    cli("cypher", "MATCH p = (:Barrier)-->() RETURN p", TANK_FARM, "--svg", "a.svg")
    assert "SIF-201" in Path("a.svg").read_text(encoding="utf-8")
    assert cli("export", "a.graphml", TANK_FARM).code == 0
    graph = networkx.read_graphml(io.BytesIO(Path("a.graphml").read_bytes()))
    kinds = [said["node_kind"] for _, said in graph.nodes(data=True)]
    assert kinds.count("Risk") == kinds.count("Scenario") > 0
