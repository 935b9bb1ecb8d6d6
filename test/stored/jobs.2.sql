PRAGMA application_id = 1836544842;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE alerts (
            number INTEGER PRIMARY KEY,
            utc REAL NOT NULL,
            source TEXT NOT NULL,
            text TEXT NOT NULL,
            job TEXT NOT NULL,
            source_time REAL NOT NULL,
            UNIQUE (source, source_time, text)
        );
INSERT INTO "alerts" VALUES(1,1806061800.0,'clerk','clerk is stuck','',0.0);
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE firings (request_id TEXT PRIMARY KEY, recurring TEXT NOT NULL);
INSERT INTO "firings" VALUES('recurring/1/2027-03-26 12:00/0','lunch');
CREATE TABLE jobs (
            number INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            fingerprint TEXT NOT NULL,
            owner TEXT NOT NULL,
            state TEXT NOT NULL,
            finished_at REAL NOT NULL,
            status TEXT NOT NULL
        , product TEXT, places TEXT, robot TEXT, basket TEXT, words TEXT, submitted_utc REAL, finished_utc REAL);
INSERT INTO "jobs" VALUES(1,'pair-1',NULL,'744d61dfea130096d57fc41affcea9b19244a2af46d46fd52849002a4a57f04c','ann','queued',0.0,'{"job":{"id":"pair-1","release":11313.0,"deadline":11408.0,"priority":1.0,"fetch":[],"process":[{"item":"coffee","machine":"coffee_maker","duration":35.0,"needs":null}],"deliver":[{"item":null,"location":"lab","duration":8.0,"needs":null}],"document":null,"robot":null},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"coffee","owner":"ann","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":0,"note":"black","recipient":"Zoé","basket":"pair-1","recurring":"","deliver_at_utc":1806073200.0,"finished_utc":0.0,"deadline_from":"booking"}','coffee','
lab
','','pair-1','pair-1 coffee lab ann zoe black  ',1806061800.0,0.0);
INSERT INTO "jobs" VALUES(2,'pair-2',NULL,'2372ee07773ea06bfdd6dfce8290f04b9dbb60dfcb4e0ceddcba68e74aa38725','ann','queued',0.0,'{"job":{"id":"pair-2","release":11313.0,"deadline":11408.0,"priority":1.0,"fetch":[],"process":[{"item":"coffee","machine":"coffee_maker","duration":35.0,"needs":null}],"deliver":[{"item":null,"location":"lab","duration":8.0,"needs":null}],"document":null,"robot":null},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"coffee","owner":"ann","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":0,"note":"black","recipient":"Zoé","basket":"pair-1","recurring":"","deliver_at_utc":1806073200.0,"finished_utc":0.0,"deadline_from":"booking"}','coffee','
lab
','','pair-1','pair-2 coffee lab ann zoe black  ',1806061800.0,0.0);
INSERT INTO "jobs" VALUES(3,'hot_lunch-3','recurring/1/2027-03-26 12:00/0','7949b220852b27178ca4e5080d67128266cbcc543eabb19b61f625b8c393dde9','bo','queued',0.0,'{"job":{"id":"hot_lunch-3","release":514.0,"deadline":610.0,"priority":1.0,"fetch":[{"item":"tray","location":"kitchen","duration":10.0}],"process":[{"item":"meal","machine":"microwave","duration":60.0,"needs":null}],"deliver":[{"item":null,"location":"lab","duration":10.0,"needs":null}],"document":null,"robot":null},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"hot_lunch","owner":"bo","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":0,"note":"","recipient":"","basket":"","recurring":"lunch","deliver_at_utc":1806062400.0,"finished_utc":0.0,"deadline_from":"booking"}','hot_lunch','
lab
','','','hot_lunch-3 hot_lunch lab bo    ',1806061800.0,0.0);
CREATE TABLE recurring (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            owner TEXT NOT NULL,
            repeat TEXT NOT NULL,
            orders TEXT NOT NULL,
            created_utc REAL NOT NULL,
            warned_utc REAL NOT NULL
        );
INSERT INTO "recurring" VALUES(1,'lunch',NULL,'bo','weekdays at 12:00','[{"product":"hot_lunch","deliver_to":"lab"}]',1806061800.0,0.0);
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('clock','{"now": 0, "utc": 1806061800.0}');
INSERT INTO "settings" VALUES('controls','{"stopped": false, "paused": [], "closed": [], "home": ["clerk"]}');
INSERT INTO "settings" VALUES('identity','"4f281dc414824a67"');
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_finish ON jobs (finished_at);
CREATE INDEX jobs_by_basket ON jobs (basket);
CREATE INDEX jobs_by_submission_day ON jobs (submitted_utc);
CREATE INDEX jobs_by_finishing_day ON jobs (finished_utc);
CREATE INDEX firings_by_order ON firings (recurring)
        ;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('recurring',1);
COMMIT;
