-- JSON, full-text search and R-trees.
BEGIN;
CREATE TABLE document AS
SELECT customer AS id, json_object(
  'id', customer, 'mean', avg(quantity), 'note', 'a "quoted"' || char(10, 233),
  'sales', json_group_array(json_object('code', code, 'n', quantity))) AS body
FROM sale GROUP BY customer;
SELECT body ->> '$.sales[#-1].code', body -> 'note', json_array_length(body, '$.sales')
FROM document WHERE id % 97 = 0;
SELECT type, count(*), total(atom), max(fullkey) FROM document d, json_tree(body) WHERE d.id < 250 GROUP BY 1;
UPDATE document SET body = jsonb_set(json_remove(body, '$.sales[0]'), '$.extra.flag', json('true'));
SELECT json_patch(body, '{"sales":null,"extra":{"more":[1,2e3]}}') FROM document WHERE id < 4;
SELECT json('{a:0x1F, /* JSON5 */ b:[.5,+1,],}'), json_valid('[1,'), json_error_position('[1,,2]'),
       json_pretty('{"a":[1,{"b":"\u00e9"}]}'), json_group_object(name, parent) FROM region;
-- fails
SELECT json_extract('{', '$');

CREATE TEMP TABLE passage AS
SELECT n / 10 AS id, min(text) AS title, group_concat(text || iif(r % 3, '', r % 40), ' ') AS body
FROM dice JOIN word ON word.id = r % 11 GROUP BY 1;
CREATE VIRTUAL TABLE search5 USING fts5(title, body, tokenize = 'porter unicode61', prefix = 2);
CREATE VIRTUAL TABLE search4 USING fts4(title, body, tokenize=porter);
CREATE VIRTUAL TABLE terms USING fts5vocab(search5, row);
INSERT INTO search5(rowid, title, body) SELECT * FROM passage;
INSERT INTO search4(rowid, title, body) SELECT * FROM passage;
COMMIT;
DELETE FROM search5 WHERE rowid % 13 = 0;
UPDATE search4 SET title = 'changed' WHERE rowid % 29 = 0;
SELECT rowid, round(rank, 6), highlight(search5, 1, '[', ']') FROM search5('"run graph" AND theta1*')
ORDER BY rank, rowid LIMIT 8;
SELECT rowid, snippet(search5, 1, '<', '>', '...', 4) FROM search5('NEAR(equal loop, 1) NOT title:alpha') LIMIT 8;
SELECT docid, snippet(search4), offsets(search4), hex(matchinfo(search4, 'pcxnl')) FROM search4
WHERE search4 MATCH '(node NEAR/2 pass) AND (title:changed OR alpha3*)' LIMIT 8;
INSERT INTO search5(search5) VALUES ('optimize'), ('integrity-check');
INSERT INTO search4(search4) VALUES ('optimize'), ('integrity-check');
SELECT * FROM terms ORDER BY cnt DESC, term LIMIT 10;

CREATE VIRTUAL TABLE box USING rtree(id, x0, x1, y0, y1);
INSERT INTO box SELECT n, r % 1000, r % 1000 + n % 30, r / 999 % 1000, r / 999 % 1000 + 9.5
FROM dice WHERE n <= 1500;
DELETE FROM box WHERE id % 4 = 0;
SELECT count(*), sum(a.id), rtreecheck('box') FROM box a, box b
WHERE a.x0 <= b.x1 AND a.x1 >= b.x0 AND a.y0 <= b.y1 AND a.y1 >= b.y0;
