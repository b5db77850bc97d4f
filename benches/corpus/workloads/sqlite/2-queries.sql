-- Joins, aggregates, subqueries, compounds, windows and recursion.
SELECT name, count(*), sum(amount), avg(quantity), min(day), max(day), count(DISTINCT code)
FROM revenue LEFT JOIN region ON region.id = region GROUP BY 1 HAVING count(*) > 100 ORDER BY 3 DESC;
SELECT count(*), count(a.id), count(b.id)
FROM (SELECT * FROM customer WHERE id % 2) a FULL JOIN region b ON a.credit < 40 AND a.region = b.id;
SELECT code, count(id) FROM sale RIGHT JOIN product USING (code) GROUP BY 1 ORDER BY 2, 1 LIMIT 15;
SELECT count(*), total(a.quantity * b.quantity) FROM sale a JOIN sale b USING (customer) WHERE a.day < b.day;
SELECT name FROM customer c WHERE NOT EXISTS (SELECT 1 FROM sale WHERE customer = c.id) ORDER BY 1;
SELECT id, (SELECT max(day) FROM sale WHERE customer = c.id) FROM customer c
WHERE region IN (SELECT id FROM region WHERE parent = 2) ORDER BY credit DESC, id LIMIT 10 OFFSET 3;
SELECT count(*), sum(id) FROM sale WHERE customer IN (3, 5, 8) OR code = 'P0017' OR id BETWEEN 10 AND 20;
SELECT count(*) FROM sale WHERE (customer, day) > (570, '2021') AND (code, quantity) NOT IN (VALUES ('P0001', 2));
SELECT count(*) FROM sale WHERE quantity > 7 AND day >= '2022-06';
SELECT group_concat(name, '/' ORDER BY name DESC) FROM customer WHERE name LIKE 'A_c%' OR name GLOB '[x-z]?q*';
SELECT DISTINCT initial, region IS NULL FROM customer WHERE lower(name) > 'w' ORDER BY 1, 2;
SELECT region FROM customer WHERE credit > 1150 UNION SELECT parent FROM region
EXCEPT SELECT 4 INTERSECT SELECT id FROM region ORDER BY 1 DESC NULLS FIRST;
SELECT strftime('%Y-%m', day) AS month, sum(amount) FILTER (WHERE quantity < 4),
       sum(CASE WHEN amount > 900 THEN 2 WHEN amount > 90 THEN 1 END)
FROM revenue GROUP BY month;
EXPLAIN QUERY PLAN SELECT * FROM revenue WHERE region = 3 AND code > 'P02' ORDER BY day;
EXPLAIN SELECT code, max(quantity) FROM sale WHERE customer < 9 GROUP BY code;

SELECT * FROM (
  SELECT id, row_number() OVER w, rank() OVER w, dense_rank() OVER w, ntile(7) OVER w,
         percent_rank() OVER w, cume_dist() OVER w, lag(id, 2) OVER w, lead(day) OVER w,
         nth_value(code, 3) OVER w
  FROM sale WHERE id < 3000 WINDOW w AS (PARTITION BY quantity ORDER BY day))
WHERE id % 199 = 0;
SELECT * FROM (
  SELECT id, avg(credit) OVER (ORDER BY id ROWS BETWEEN 3 PRECEDING AND 2 FOLLOWING),
         count(*) OVER (ORDER BY credit RANGE BETWEEN 20 PRECEDING AND 20 FOLLOWING),
         max(name) OVER (ORDER BY region GROUPS 1 PRECEDING EXCLUDE TIES)
  FROM customer)
WHERE id % 47 = 0;

WITH RECURSIVE path(id, depth, route) AS (
  SELECT id, 0, name FROM region WHERE parent IS NULL
  UNION ALL
  SELECT region.id, depth + 1, route || '>' || region.id FROM region, path WHERE parent = path.id
  ORDER BY 2 DESC)
SELECT * FROM path;
WITH RECURSIVE
  axis(v) AS MATERIALIZED (VALUES (-2.0) UNION ALL SELECT v + 0.1 FROM axis WHERE v < 1.2),
  orbit(step, cx, cy, x, y) AS (
    SELECT 0, a.v, b.v, 0.0, 0.0 FROM axis a, axis b
    UNION ALL
    SELECT step + 1, cx, cy, x * x - y * y + cx, 2 * x * y + cy FROM orbit
    WHERE x * x + y * y < 4 AND step < 25)
SELECT step, count(*), total(x) FROM orbit GROUP BY step;

-- Operators, conversions and built-in functions on awkward values.
WITH v(x) AS (VALUES (NULL), (0), (-1), (63), (9223372036854775807), (-2.5), (1e300), ('12ab'), (x'3132'))
SELECT a.x + b.x, a.x - b.x, a.x * b.x, a.x / b.x, a.x % b.x, a.x << b.x, a.x & ~b.x, a.x < b.x,
       a.x IS b.x, a.x || b.x, a.x AND NOT b.x, max(a.x, b.x), coalesce(a.x, b.x)
FROM v a, v b;
WITH v(x) AS (VALUES (NULL), (-17), (3.14159), (1e-9), (' 0x1F '), ('1e3'), ('Größe'), (x'41'))
SELECT CAST(x AS INT), CAST(x AS REAL), CAST(x AS NUMERIC), quote(x), typeof(x), length(x), hex(x),
       abs(x), round(x, 2), trim(x), replace(x, '1', 'one'), instr(x, 'e'), substr(x, -2), unicode(x),
       soundex(x), printf('%5d|%-8.3f|%e|%,d|%Q|%.3s|%x', x, x, x, 1234567, x, x, x)
FROM v;
SELECT datetime(1234567890, 'unixepoch', 'start of month', '+13 months', 'weekday 3'),
       julianday('2000-02-29 12:34:56.789'), strftime('%j %W %w %s', '1999-12-31T23:59:59-05:00'),
       timediff('2024-03-01', '2020-02-29 06:00');
-- fails
SELECT sum(9223372036854775807) FROM region;
-- fails
SELECT id FROM sale, customer;
-- fails
SELECT FROM WHERE;
