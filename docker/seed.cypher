// 1,000 people in 100 circles. Each knows the first of their circle, and the circles form a tree.
CREATE CONSTRAINT person_uid IF NOT EXISTS FOR (p:Person) REQUIRE p.uid IS UNIQUE;

UNWIND range(0, 999) AS uid
MERGE (:Person {uid: uid});

MATCH (p:Person) WHERE p.uid > 0
WITH p, CASE p.uid % 10 WHEN 0 THEN (p.uid / 10 - 1) / 2 * 10 ELSE p.uid / 10 * 10 END AS friend
MATCH (q:Person {uid: friend})
MERGE (p)-[:KNOWS]->(q);
