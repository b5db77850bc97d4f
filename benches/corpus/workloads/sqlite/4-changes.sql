-- Triggers, constraints, transactions, schema changes and the write-ahead log.
CREATE TABLE audit(id INTEGER PRIMARY KEY, what TEXT, amount);
CREATE TRIGGER sold AFTER UPDATE OF quantity ON sale WHEN new.quantity <> old.quantity BEGIN
  UPDATE product SET stock = stock + old.quantity - new.quantity WHERE code = new.code;
  INSERT INTO audit(what, amount) VALUES (new.code, new.quantity - old.quantity);
END;
CREATE TRIGGER guard BEFORE DELETE ON region WHEN old.parent IS NULL BEGIN
  SELECT raise(ABORT, 'a root must stay');
END;
CREATE TRIGGER refund INSTEAD OF DELETE ON revenue BEGIN
  DELETE FROM sale WHERE id = old.id;
  INSERT INTO audit(what, amount) VALUES ('refund', old.amount);
END;

BEGIN IMMEDIATE;
UPDATE sale SET quantity = quantity * 2 WHERE id % 5 = 0;
SAVEPOINT attempt;
DELETE FROM customer WHERE id % 3 = 0;
SELECT count(*) FROM sale;
ROLLBACK TO attempt;
DELETE FROM revenue WHERE amount < 30;
RELEASE attempt;
UPDATE product SET code = 'Q' || code WHERE stock < 0;
COMMIT;
BEGIN;
DELETE FROM sale;
ROLLBACK;

-- fails
DELETE FROM region WHERE id = 1;
-- fails
INSERT INTO region(name) VALUES ('REGION 7');
-- fails
UPDATE customer SET credit = credit - 5;
-- fails
INSERT INTO sale(customer) VALUES (99999);
-- fails
INSERT INTO product(code, stock) VALUES ('X', 'many');

PRAGMA journal_mode = WAL;
INSERT INTO product(code, price, stock) SELECT printf('P%04d', n * 20), 1, n FROM dice WHERE n < 20
ON CONFLICT DO UPDATE SET stock = stock + excluded.stock RETURNING code, stock;
UPDATE customer SET credit = spent FROM (SELECT customer AS who, sum(amount) AS spent FROM revenue GROUP BY 1)
WHERE who = id;
REPLACE INTO audit SELECT id, what || '!', amount FROM audit WHERE id % 2;
ALTER TABLE sale RENAME COLUMN quantity TO units;
ALTER TABLE audit RENAME TO journal;
ALTER TABLE journal ADD COLUMN seen INT DEFAULT 1;
ALTER TABLE product DROP COLUMN notes;
DROP INDEX sale_large;
DROP TABLE document;
PRAGMA incremental_vacuum;
PRAGMA wal_checkpoint(TRUNCATE);
PRAGMA journal_mode = DELETE;
REINDEX sale_code;
VACUUM;
PRAGMA integrity_check;
PRAGMA foreign_key_check;
PRAGMA table_xinfo(customer);
SELECT sql FROM sqlite_schema WHERE type IN ('trigger', 'view') ORDER BY name;
SELECT name, count(*), sum(payload) FROM dbstat GROUP BY 1;
SELECT count(*), total(amount), sum(seen), max(what) FROM journal;
SELECT count(*), sum(units), total(amount), (SELECT total(credit) FROM customer) FROM revenue;
