PRAGMA application_id = 1836544842;
PRAGMA user_version = 3;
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
CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE firings (request_id TEXT PRIMARY KEY, recurring TEXT NOT NULL);
CREATE TABLE jobs (
            number INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            fingerprint TEXT NOT NULL,
            owner TEXT NOT NULL,
            state TEXT NOT NULL,
            finished_at REAL NOT NULL,
            status TEXT NOT NULL
        , product TEXT, places TEXT, robot TEXT, basket TEXT, words TEXT, submitted_utc REAL, finished_utc REAL, recurring TEXT);
INSERT INTO "jobs" VALUES(1,'lunch',NULL,'de094e6be2e82e4e8466c9a7b8dc6199b9607b580d7bf4d47fb36672854cca46','ann','failed',0.0,'{"job":{"id":"lunch","release":0.0,"deadline":null,"priority":1.0,"fetch":[{"item":"tray","location":"kitchen","duration":10.0,"fresh_for":null,"not_before":null}],"process":[{"item":"meal","machine":"microwave","duration":60.0,"needs":null,"fresh_for":180.0,"not_before":null}],"deliver":[{"item":null,"location":"lab","duration":10.0,"needs":null,"not_before":null}],"document":null,"robot":null},"state":"failed","robot":"","reason":"nobody came","cancelling":false,"steps_done":[],"product":"hot_lunch","owner":"ann","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":1,"note":"nut allergy","recipient":"","basket":"","recurring":"","deliver_at_utc":0.0,"finished_utc":1806061800.0,"deadline_from":"order","stale":false,"place":"lab","retry_of":""}','hot_lunch','
lab
lab
','','',' lunch 
 hot lunch 
 tray 
 meal 
 lab 
 kitchen 
 ann 
 nut allergy 
 nobody came ',1806061800.0,1806061800.0,'');
INSERT INTO "jobs" VALUES(2,'hot_lunch-2','retry/lunch/1806061800.0','93201cc2df3ac804c772ce5eebcc722f15b54b3e5b4a4d06db1729a1f5bd4589','ann','queued',0.0,'{"job":{"id":"hot_lunch-2","release":0.0,"deadline":null,"priority":1.0,"fetch":[{"item":"tray","location":"kitchen","duration":10.0,"fresh_for":null,"not_before":null}],"process":[{"item":"meal","machine":"microwave","duration":60.0,"needs":null,"fresh_for":180.0,"not_before":null}],"deliver":[{"item":null,"location":"lab","duration":10.0,"needs":null,"not_before":null}],"document":null,"robot":null},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"hot_lunch","owner":"ann","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":0,"note":"nut allergy","recipient":"","basket":"","recurring":"","deliver_at_utc":0.0,"finished_utc":0.0,"deadline_from":"order","stale":false,"place":"lab","retry_of":"lunch"}','hot_lunch','
lab
lab
','','',' hot lunch 2 
 lunch 
 hot lunch 
 tray 
 meal 
 lab 
 kitchen 
 ann 
 nut allergy ',1806061800.0,0.0,'');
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
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('identity','"b787e6d4a7ca4b0f"');
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_finish ON jobs (finished_at);
CREATE INDEX jobs_by_basket ON jobs (basket);
CREATE INDEX jobs_by_submission_day ON jobs (submitted_utc);
CREATE INDEX jobs_by_finishing_day ON jobs (finished_utc);
CREATE INDEX firings_by_order ON firings (recurring)
        ;
CREATE INDEX jobs_by_recurring ON jobs (recurring)
        ;
DELETE FROM "sqlite_sequence";
COMMIT;
