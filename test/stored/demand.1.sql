PRAGMA application_id = 1836544836;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('counted','["5d0c7e1b9a3f4c62", 420.5]');
INSERT INTO "settings" VALUES('hour','"2027-03-26 12"');
INSERT INTO "settings" VALUES('identity','"3f9a61c07d2e48b5"');
CREATE TABLE orders (
            hour INTEGER NOT NULL,
            product TEXT NOT NULL,
            place TEXT NOT NULL,
            lead REAL NOT NULL,
            machines TEXT NOT NULL,
            count REAL NOT NULL,
            PRIMARY KEY (hour, product, place, lead, machines)
        ) WITHOUT ROWID;
INSERT INTO "orders" VALUES(12,'','studio',30.0,'["printer"]',1.0);
INSERT INTO "orders" VALUES(12,'hot_lunch','lab',0.0,'[]',6.0);
CREATE TABLE hours (hour INTEGER PRIMARY KEY, days REAL NOT NULL);
INSERT INTO "hours" VALUES(12,2.0);
COMMIT;
