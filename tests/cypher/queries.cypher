// Queries of the kinds that users write, one to a line. Both engines must give the same rows.
MATCH (s:Scenario)-[:ASSESSED_AS]->(r:Risk {meets_target: false}) RETURN s.site, s.name, r.credited_frequency, r.target_frequency
MATCH (r:Risk) WHERE r.meets_target IS NULL RETURN r.site, r.name, r.case, r.as_of, r.policy, r.revision
MATCH (r:Risk) WHERE NOT r.meets_target RETURN count(*)
MATCH (r:Risk) WHERE r.meets_target <> true RETURN count(r)
MATCH (:Risk)-[c:CREDITS]->(b:Barrier) WHERE 'test-overdue' IN c.rules RETURN DISTINCT b.site, b.name, c.rules
MATCH (:Risk)-[c:CREDITS]->() UNWIND c.rules AS rule RETURN rule, count(*) AS n ORDER BY n DESC, rule
MATCH (:Risk)-[c:CREDITS {verdict: 'rejected'}]->(b) RETURN b.site, b.name, c.claimed_pfd, size(c.rules)
MATCH (f:Finding)-[:ABOUT]->(x) RETURN f.severity, f.code, x.name, f.source
MATCH (f:Finding {severity: "error"}) RETURN f.rule, count(*) ORDER BY f.rule
MATCH (s:Site)-[r:RELIES_ON]->(m) WHERE r.spares < 5 RETURN s.name, m.name, r.score, r.conflict_resolution
MATCH (b:Barrier) RETURN b.type, count(*)
MATCH (b:Barrier) WHERE b.type IS NULL RETURN b.site, b.name
MATCH (b:Barrier {type: 'sif'}) RETURN b.name, b.sil, b.test_interval
MATCH (b:Barrier {type: 'Barrier'}) RETURN count(b)
MATCH (t:Threat) RETURN t.name, t['type'], t.title, t.label, t.node_type
MATCH ()-[r:CLAIMS]->() RETURN r.type, r.id, r.name, r.source, count(*)
MATCH (b:Barrier {availability: 'out of service'}) RETURN b.name
MATCH (b:Barrier {most_points: 2.5}) RETURN b.name
MATCH (b:Barrier)-[:DEPENDS_ON*]->(c:Component) RETURN count(*), count(DISTINCT b), count(DISTINCT c)
MATCH (b:Barrier)-[:DEPENDS_ON*]->(c:Component {name: 'Link 14'}) RETURN b.name
MATCH p = (b:Barrier)-[:DEPENDS_ON*2..]->(c) RETURN length(p) AS steps, count(*) ORDER BY steps
MATCH (b:Barrier)-[:DEPENDS_ON*..3]->(c) RETURN b.site, b.name, c.name
MATCH (b:Barrier)-[:DEPENDS_ON*0..1]->(c) RETURN count(*)
MATCH (b:Barrier)-[:DEPENDS_ON*2]->(c) RETURN b.site, b.name, c.name
MATCH (c:Component)-[:DEPENDS_ON*]->(c) RETURN DISTINCT c.name
MATCH (a:Component {name: 'Ring A'})-[:DEPENDS_ON*]->(c) RETURN c.name
MATCH (a:Component {name: 'Ring A'})-[:DEPENDS_ON*2..]->(c) RETURN DISTINCT c.name
MATCH (b:Barrier)-[:DEPENDS_ON* {fail_safe: false}]->(:Component {name: 'Regional grid'}) RETURN DISTINCT b.site, b.name
MATCH (b:Barrier)-[steps:DEPENDS_ON*]->(:Component {name: 'Regional grid'}) WHERE all(s IN steps WHERE NOT s.fail_safe) RETURN b.name, size(steps)
MATCH p = (:Barrier {name: 'SIF-201'})-[:DEPENDS_ON*]->() RETURN [n IN nodes(p) | n.name], [r IN relationships(p) | type(r)]
MATCH p = (:Barrier {name: 'SIF-201'})-[:DEPENDS_ON*1..2]->() RETURN p
MATCH p = shortestPath((b:Barrier {name: 'SIF-900'})-[:DEPENDS_ON*]->(c:Component {name: 'Link 14'})) RETURN length(p)
MATCH (b:Barrier) WHERE (b)-[:DEPENDS_ON*]->(:Component {name: 'Link 14'}) RETURN b.name
MATCH (b:Barrier) WHERE NOT (b)<-[:VERIFIES]-() RETURN b.site, b.name
MATCH (b:Barrier) WHERE EXISTS { MATCH (b)-[:MANAGED_BY]->(m) WHERE m.name CONTAINS 'contractor' } RETURN count(b)
MATCH (s:Scenario) RETURN s.site, s.name, COUNT { (s)-[:CLAIMS]->() } AS layers
MATCH (s:Scenario) RETURN s.site, s.name, size([(s)-[:CLAIMS]->(b) WHERE b.type = 'sif' | b.name]) AS sifs
MATCH (a:Barrier)-[:DEPENDS_ON]->(c)<-[:DEPENDS_ON]-(b:Barrier) RETURN a.name, b.name, c.name, c.site
MATCH (a:Barrier)-[:DEPENDS_ON]->(c), (b:Barrier)-[:DEPENDS_ON]->(c) RETURN count(*)
MATCH (a:Barrier)<-[:CLAIMS]-(s)-[:CLAIMS]->(b:Barrier) WHERE a.name < b.name RETURN s.name, a.name, b.name
MATCH (a:Barrier)<-[:CLAIMS]-(s)-[:CLAIMS]->(b) WHERE a.id < b.id RETURN count(*)
MATCH (a:Barrier)<-[:CLAIMS]-(s)-[:CLAIMS]->(b) WHERE elementId(a) < elementId(b) AND a <> b RETURN count(*)
MATCH (b:Barrier {name: 'SIF-201'})--(x) RETURN x.name, x.site
MATCH (b:Barrier {name: 'PSV-205'})-[r]-(x) RETURN b, r, x
MATCH (b:Barrier) OPTIONAL MATCH (b)<-[:VERIFIES]-(e:Evidence) RETURN b.site, b.name, max(e.day), count(e)
MATCH (b:Barrier) OPTIONAL MATCH (b)-[:MANAGED_BY]->(m) WHERE m.name STARTS WITH 'Instr' RETURN b.site, b.name, coalesce(m.name, 'none')
MATCH (e:Evidence) WHERE e.day < date('2026-01-01') RETURN e.id, e.day.year, e.day.month, toString(e.day)
MATCH (e:Evidence) RETURN e.id, duration.inDays(e.day, date('2026-12-01')).days
MATCH (e:Evidence)-[:VERIFIES]->(b) RETURN e.id, e.day + duration({days: b.test_interval}), e.day - duration({months: 6})
MATCH (t:State) WHERE t.due <= t.as_of + duration('P90D') RETURN t.site, t.name, t.days_left
MATCH (r:Risk) RETURN r.site, sum(r.expected_loss), avg(r.credited_frequency), min(r.gap), max(r.gap)
MATCH (r:Risk {site: 'Nowhere'}) RETURN count(r), sum(r.gap), avg(r.gap), max(r.gap), collect(r.name)
MATCH (r:Risk) RETURN r.site, r.name, r.gap ORDER BY r.gap DESC, r.site, r.name LIMIT 5
MATCH (r:Risk) RETURN r.site, r.name ORDER BY r.gap, r.site, r.name SKIP 3 LIMIT 70
MATCH (r:Risk) RETURN r.name, round(log10(r.credited_frequency), 1), toInteger(r.gap), ceil(r.gap), floor(r.gap), sqrt(r.gap), abs(-r.gap)
MATCH (r:Risk) RETURN CASE WHEN r.gap > 10 THEN 'far' WHEN r.gap > 1 THEN 'near' ELSE 'other' END AS how, count(*)
MATCH (r:Risk) RETURN r.site, 100.0 * sum(CASE r.standing WHEN 'misses' THEN 1 ELSE 0 END) / count(*) AS share
MATCH (r:Risk) WHERE r.credited_frequency > 1e-5 AND r.credited_frequency <= 1.0E-3 RETURN r.site + ' ' + r.name AS what
MATCH (r:Risk) WHERE 1 < r.gap AND r.gap < 100 RETURN r.name
MATCH (b:Barrier) WHERE b.name =~ '(?i)sif-2.*' OR b.name ENDS WITH '05' RETURN toLower(b.name), split(b.name, '-')[0], left(b.name, 3), substring(b.name, 4), replace(b.name, '-', '')
MATCH (b:Barrier) WHERE b.name =~ 'SIF' RETURN count(b)
MATCH (b:Barrier) WHERE NOT b.type IN ['sif', 'relief'] RETURN count(b)
MATCH (b:Barrier) WHERE b.sil <> 2 RETURN count(b)
MATCH (b:Barrier) WHERE b.sil = 2.0 OR b.test_interval = 365 RETURN count(b)
MATCH (s:Scenario)-[c:CLAIMS {case: 'base'}]->() WITH s, collect(c.pfd) AS pfds RETURN s.id, reduce(p = 1.0, x IN pfds | p * x)
MATCH (s:Scenario)-[c:CLAIMS]->(b) WITH s, b ORDER BY b.name WITH s, collect(DISTINCT b.name) AS names WHERE size(names) > 2 RETURN s.id, names, head(names), last(names), names[1..], names[-1]
MATCH (b:Barrier) RETURN b.name AS name UNION MATCH (c:Component) RETURN c.name AS name
MATCH (b:Barrier) RETURN b.site AS site UNION ALL MATCH (s:Site) RETURN s.name AS site
MATCH (s:Site) CALL (s) { MATCH (r:Risk {site: s.name}) RETURN count(r) AS risks } RETURN s.name, risks
MATCH (n) WHERE n:Barrier OR n:Threat RETURN count(n)
MATCH (n:Barrier|Threat) RETURN count(n)
MATCH (n:BarrierGraph) RETURN count(n)
MATCH (n {name: 'PSV-205'}) RETURN n.id, 'Barrier' IN labels(n)
MATCH ()-[r]->() RETURN type(r), count(*)
MATCH (b:Barrier {name: 'PSV-205'}) RETURN b {.name, .type, sil: b.sil} AS some, {type: b.type, id: b.id}.type
MATCH (b:Barrier {name: 'PSV-205'}) RETURN 'type' IN keys(b) AS typed, 'title' IN keys(b) AS titled, properties(b).name
MATCH ()-[r:OF_MODEL]->() RETURN startNode(r).name, endNode(r).name
UNWIND ['SIF-201', 'None'] AS tag OPTIONAL MATCH (b:Barrier {name: tag}) RETURN tag, b.site
RETURN 7 / 2, 7 % 2, 2 ^ 3, -7 / 2, 'It\'s' + "\u00e9", null = null, [1, 2] + [3], range(1, 3), toFloat('1e-3'), 'LOAD CSV' // CREATE
MATCH (r:BarrierGraphRevision) RETURN r.number, r.who, r.when, r.why, r.name;
RETURN round(2.5), round(-2.5), round(0.125, 2), round(1 + round(1.4)), toInteger('3.7'), toInteger(-3.7)
MATCH (c:Component {name: 'Link 3'})-[:DEPENDS_ON*2..4]-(x) RETURN DISTINCT x.name
MATCH (b:Barrier {name: 'SIF-900'}) RETURN COUNT { (b)-[ : DEPENDS_ON * .. ]->() } AS n, size([(b)-[*]->(x:Component) | x]) AS m
MATCH p = allShortestPaths((b:Barrier {name: 'SIF-900'})-[*]-(c:Component {name: 'Link 14'})) RETURN length(p)
MATCH (t:Threat)<-[:STARTS_WITH]-(s)-[:CLAIMS]->(b) OPTIONAL MATCH (t)-[:DEPENDS_ON*]->(c)<-[:DEPENDS_ON*]-(b) RETURN count(c), count(*)
MATCH (b:Barrier) RETURN DISTINCT b.sil ORDER BY b.sil DESC
MATCH (s:Site {name: 'Deep'}) RETURN single(x IN [1] WHERE x = 1) AS one, reverse('ab'), tail([1, 2]), right('abc', 1), trim(' a '), ltrim(' a'), rtrim('a '), toUpper('a'), sign(-2), exp(0), log(1), any(x IN [1] WHERE x > 1) AS some
