PRAGMA application_id = 1836544842;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
INSERT INTO "documents" VALUES('report',X'255044462D312E342073746F726564');
CREATE TABLE jobs (
            number INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            fingerprint TEXT NOT NULL,
            owner TEXT NOT NULL,
            state TEXT NOT NULL,
            finished_at REAL NOT NULL,
            status TEXT NOT NULL
        );
INSERT INTO "jobs" VALUES(1,'first-lunch',NULL,'8b755a4de15c87db019e5d4eef2c90129717a59a25162351b6556c75551deb55','','active',0.0,'{"job":{"id":"first-lunch","release":0.0,"deadline":null,"priority":1.0,"fetch":[{"item":"tray","location":"kitchen","duration":10.0}],"process":[{"item":"meal","machine":"microwave","duration":60.0,"needs":null}],"deliver":[{"item":null,"location":"library","duration":10.0,"needs":null}],"document":null},"state":"active","robot":"waiter","reason":"","cancelling":false,"steps_done":[{"type":"fetch","index":0}],"product":"hot_lunch","owner":"","submitted_at":0.0,"finished_at":0.0,"submitted_utc":0.0,"attempt":1,"journal":"6682c6fe41b7483c","revision":2}');
INSERT INTO "jobs" VALUES(2,'first-coffee',NULL,'7e3049d2e78bfac91817ad9135779960a302e22a8dc175e563b6b358b97fb40d','','delivered',6.10149999999994179216e+01,'{"job":{"id":"first-coffee","release":0.0,"deadline":null,"priority":1.0,"fetch":[],"process":[{"item":"coffee","machine":"coffee_maker","duration":35.0,"needs":null}],"deliver":[{"item":null,"location":"studio","duration":8.0,"needs":null}],"document":null},"state":"delivered","robot":"clerk","reason":"","cancelling":false,"steps_done":[{"type":"deliver","index":0},{"type":"process","index":0}],"product":"coffee","owner":"","submitted_at":0.0,"finished_at":61.01499999999942,"submitted_utc":0.0,"attempt":1,"journal":"48f7462a9d214e2f","revision":3}');
INSERT INTO "jobs" VALUES(3,'first-newsletter',NULL,'709e2b9ff17a1e752ff89a1c259fef58407ac7ba9cd18fd132f7e99295be024b','','delivered',2.80149999999994179242e+01,'{"job":{"id":"first-newsletter","release":0.0,"deadline":null,"priority":1.0,"fetch":[],"process":[{"item":"pages","machine":"printer","duration":20.0,"needs":null}],"deliver":[{"item":null,"location":"meeting_room","duration":8.0,"needs":null}],"document":null},"state":"delivered","robot":"clerk","reason":"","cancelling":false,"steps_done":[{"type":"deliver","index":0},{"type":"process","index":0}],"product":"newsletter","owner":"","submitted_at":0.0,"finished_at":28.014999999999418,"submitted_utc":0.0,"attempt":1,"journal":"48f7462a9d214e2f","revision":3}');
INSERT INTO "jobs" VALUES(4,'report',NULL,'f20a9965f4dbb7f8bf195a88d384ec8e9694c50530b03cab8ca5cc779c7b316c','','active',0.0,'{"job":{"id":"report","release":0.0,"deadline":600.0,"priority":2.0,"fetch":[],"process":[{"item":"pages","machine":"printer","duration":30.0,"needs":null}],"deliver":[{"item":null,"location":"lab","duration":8.0,"needs":null}],"document":"report.pdf"},"state":"active","robot":"clerk","reason":"","cancelling":false,"steps_done":[],"product":"printout","owner":"","submitted_at":61.01499999999942,"finished_at":0.0,"submitted_utc":61.435,"attempt":1,"journal":"48f7462a9d214e2f","revision":1}');
INSERT INTO "jobs" VALUES(5,'later',NULL,'d6271ee9f2ed5564fb11f63f2d88a021940dd650290e64a3549b8f310d874d58','','queued',0.0,'{"job":{"id":"later","release":300.0,"deadline":null,"priority":1.0,"fetch":[{"item":"parcel","location":"mail_room","duration":10.0}],"process":[],"deliver":[{"item":null,"location":"lab","duration":10.0,"needs":null}],"document":null},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"parcel","owner":"","submitted_at":61.01499999999942,"finished_at":0.0,"submitted_utc":61.435,"attempt":1,"journal":"","revision":0}');
INSERT INTO "jobs" VALUES(6,'dropped',NULL,'0e272842665184919a40a6784a1eb2642324dd15747d9ade597961a84a84db9a','','cancelled',6.10149999999994179216e+01,'{"job":{"id":"dropped","release":300.0,"deadline":null,"priority":1.0,"fetch":[],"process":[{"item":"coffee","machine":"coffee_maker","duration":35.0,"needs":null}],"deliver":[{"item":null,"location":"lab","duration":8.0,"needs":null}],"document":null},"state":"cancelled","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"coffee","owner":"","submitted_at":61.01499999999942,"finished_at":61.01499999999942,"submitted_utc":61.435,"attempt":1,"journal":"","revision":1}');
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('clock','{"now": 61.04000000000815, "utc": 61.46000000000001}');
INSERT INTO "settings" VALUES('controls','{"stopped": false, "paused": [], "closed": [["north_2", "north_3"]]}');
INSERT INTO "settings" VALUES('identity','"93f069f3e53142c3"');
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_finish ON jobs (finished_at);
COMMIT;
