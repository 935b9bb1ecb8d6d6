PRAGMA application_id = 1836544836;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE holds (kind TEXT NOT NULL, name TEXT NOT NULL, robot TEXT NOT NULL);
INSERT INTO "holds" VALUES('door','lab_door','porter');
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"9d7f6fee79574d1a"');
COMMIT;
