-- The tables that the later scripts use. The small cache makes the pager spill.
PRAGMA synchronous = OFF;
PRAGMA page_size = 1024;
PRAGMA cache_size = 200;
PRAGMA auto_vacuum = INCREMENTAL;
CREATE TABLE region(id INTEGER PRIMARY KEY, name TEXT UNIQUE COLLATE NOCASE, parent REFERENCES region);
CREATE TABLE customer(
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  region INT REFERENCES region ON DELETE SET NULL,
  credit REAL DEFAULT 0 CHECK (credit >= 0),
  initial TEXT AS (upper(substr(name, 1, 1))));
CREATE TABLE product(code TEXT PRIMARY KEY, price REAL, stock INT, notes TEXT) WITHOUT ROWID, STRICT;
CREATE TABLE sale(
  id INTEGER PRIMARY KEY,
  customer INT REFERENCES customer ON DELETE CASCADE,
  code TEXT REFERENCES product ON UPDATE CASCADE,
  quantity INT,
  day TEXT);
CREATE TEMP TABLE dice(n INTEGER PRIMARY KEY, r INT);
CREATE TEMP TABLE word(id INTEGER PRIMARY KEY, text TEXT);

BEGIN;
WITH RECURSIVE roll(n, r) AS (
  VALUES (1, 12345) UNION ALL SELECT n + 1, r * 48271 % 2147483647 FROM roll WHERE n < 8000)
INSERT INTO dice SELECT * FROM roll;
INSERT INTO word SELECT key, value FROM json_each(
  '["alpha","running","runs","graph","graphs","équal","Loop","theta","node","effects","pass"]');
INSERT INTO region SELECT n, 'Region ' || n, nullif(n / 3, 0) FROM dice WHERE n <= 30;
INSERT INTO customer(name, region, credit)
SELECT char(97 + r % 26, 97 + r / 26 % 26, 97 + r / 676 % 26) || n, nullif(r % 31, 0), r % 9973 / 8.0
FROM dice WHERE n <= 600;
INSERT INTO product
SELECT printf('P%04d', n), r % 4000 / 16.0, r % 50, iif(n % 9, NULL, hex(zeroblob(r % 2000)))
FROM dice WHERE n <= 300;
INSERT INTO sale
SELECT n, 1 + r % 580, printf('P%04d', 1 + r / 7 % 290), 1 + r / 11 % 9,
       date('2020-01-01', '+' || (r / 13 % 1000) || ' days')
FROM dice;
COMMIT;

CREATE INDEX sale_customer ON sale(customer, day DESC);
CREATE INDEX sale_code ON sale(code, quantity);
CREATE INDEX sale_large ON sale(day) WHERE quantity > 7;
CREATE INDEX customer_name ON customer(lower(name));
CREATE VIEW revenue AS
SELECT sale.*, region, quantity * price AS amount
FROM sale JOIN product USING (code) JOIN customer ON customer.id = customer;
ANALYZE;
SELECT * FROM sqlite_stat1 ORDER BY 1, 2;
