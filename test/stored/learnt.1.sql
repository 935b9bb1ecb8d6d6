PRAGMA application_id = 1836544844;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"b8e23a1aee5a4018"');
CREATE TABLE times (
            kind TEXT NOT NULL,
            place TEXT NOT NULL,
            target TEXT NOT NULL,
            stated REAL NOT NULL,
            samples INTEGER NOT NULL,
            extras TEXT NOT NULL,
            PRIMARY KEY (kind, place, target)
        ) WITHOUT ROWID
        ;
INSERT INTO "times" VALUES('deliver','lab','',8.0,3,'[12, 12, 12]');
INSERT INTO "times" VALUES('lane','west','dock_1',4.0,3,'[2.0, 2.0, 2.0]');
COMMIT;
