PRAGMA application_id = 1836544850;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
INSERT INTO "documents" VALUES('report',X'255044462D312E342073746F726564');
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"48f7462a9d214e2f"');
INSERT INTO "settings" VALUES('memory','{"robot": "clerk", "place": "studio", "boots": 1, "stuck": "", "stopped": false, "paused": false, "closed_lanes": [["north_2", "north_3"]], "jobs": {"report": {"job": {"id": "report", "release": 0.0, "deadline": 600.0, "priority": 2.0, "fetch": [], "process": [{"item": "pages", "machine": "printer", "duration": 30.0, "needs": null}], "deliver": [{"item": null, "location": "lab", "duration": 8.0, "needs": null}], "document": "report.pdf"}, "claim": "93f069f3e53142c3-1", "attempt": 1, "started": [["process", 0]], "done": [], "retries": 0, "outcome": "", "reason": ""}}}');
COMMIT;
