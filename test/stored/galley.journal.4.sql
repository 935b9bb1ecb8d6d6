PRAGMA application_id = 1836544850;
PRAGMA user_version = 4;
BEGIN TRANSACTION;
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"172f72db331742bd"');
INSERT INTO "settings" VALUES('memory','{"robot": "galley", "place": "kitchen", "boots": 1, "stuck": "", "stopped": false, "paused": false, "closed_lanes": [], "jobs": {}, "point": null, "leftovers": [], "battery": {"charge": null, "stated_drain": 0.0, "real_drain": 0.0}, "alarm": false, "stock": {}, "passed": {}, "last_leftover": 0, "early_tickets": [{"job": "burger-2", "attempt": 1, "key": ["process", 0], "made": 50.0}]}');
COMMIT;
