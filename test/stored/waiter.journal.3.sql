PRAGMA application_id = 1836544850;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"2099c2b1087e4397"');
INSERT INTO "settings" VALUES('memory','{"robot": "waiter", "place": "dock_1", "boots": 1, "stuck": "", "stopped": false, "paused": false, "closed_lanes": [], "jobs": {"cup": {"job": {"id": "cup", "release": 0.0, "deadline": null, "priority": 1.0, "fetch": [], "process": [{"item": "coffee", "machine": "coffee_maker", "duration": 35.0, "needs": null, "fresh_for": 180.0, "not_before": null}], "deliver": [{"item": null, "location": "lab", "duration": 8.0, "needs": null, "not_before": null}], "document": null, "robot": null}, "claim": "c-1", "attempt": 1, "started": [["process", 0]], "done": [["process", 0]], "retries": 0, "outcome": "", "reason": "", "made": [[["process", 0], 120.0]], "stale": true}}, "point": null, "leftovers": [{"job": "lunch", "items": ["meal"], "machines": ["microwave"]}], "battery": {"charge": 0.5, "stated_drain": 0.25, "real_drain": 0.3}, "stock": {"cups": 4.0}}');
COMMIT;
