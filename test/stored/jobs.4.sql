PRAGMA application_id = 1836544842;
PRAGMA user_version = 4;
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
INSERT INTO "jobs" VALUES(1,'box',NULL,'fd49c87866dab222e65f348c5dcb4d2f613c4c6514d5515a5d84545779a24d58','','failed',0.0,'{"job":{"id":"box","release":0.0,"deadline":null,"priority":1.0,"fetch":[{"item":"parcel","location":"mail_room","duration":10.0,"fresh_for":null,"not_before":20.0,"uses":{}}],"process":[],"deliver":[{"item":null,"location":"lab","duration":10.0,"needs":null,"not_before":null,"uses":{}}],"document":null,"robot":null},"state":"failed","robot":"clerk","reason":"","cancelling":false,"steps_done":[{"type":"fetch","index":0}],"product":"parcel","owner":"","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"j","revision":2,"note":"","recipient":"","basket":"","recurring":"","deliver_at_utc":0.0,"finished_utc":1806061800.0,"deadline_from":"order","stale":false,"place":"lab","retry_of":"","station":"","earlier":[],"client":"browser-1","handovers":[{"type":"fetch","index":0,"by":"cook","time":0.0,"utc":1806061800.0}],"return_of":"","leftover":0}','parcel','
lab
lab
','clerk','',' box 
 parcel 
 lab 
 mail room 
 clerk ',1806061800.0,1806061800.0,'');
INSERT INTO "jobs" VALUES(2,'return-2','return/j/1','','','queued',0.0,'{"job":{"id":"return-2","release":0.0,"deadline":null,"priority":1.0,"fetch":[],"process":[],"deliver":[{"item":"parcel","location":"kitchen","duration":0.0,"needs":null,"not_before":null,"uses":{}}],"document":null,"robot":"clerk"},"state":"queued","robot":"","reason":"","cancelling":false,"steps_done":[],"product":"","owner":"","submitted_at":0.0,"finished_at":0.0,"submitted_utc":1806061800.0,"attempt":1,"journal":"","revision":0,"note":"","recipient":"","basket":"","recurring":"","deliver_at_utc":0.0,"finished_utc":0.0,"deadline_from":"order","stale":false,"place":"","retry_of":"","station":"","earlier":[],"client":"","handovers":[],"return_of":"box","leftover":1}','','
kitchen
kitchen
','clerk','',' return 2 
 custom job 
 parcel 
 kitchen 
 clerk ',1806061800.0,0.0,'');
CREATE TABLE recurring (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            owner TEXT NOT NULL,
            repeat TEXT NOT NULL,
            orders TEXT NOT NULL,
            created_utc REAL NOT NULL,
            warned_utc REAL NOT NULL
        , client TEXT NOT NULL DEFAULT '');
INSERT INTO "recurring" VALUES(1,'recurring-1',NULL,'','daily at 03:00','[{"quantity":30,"product":"parcel","deliver_to":"lab"}]',1806061800.0,0.0,'browser-1');
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('clock','{"now": 0, "utc": 1806061800}');
INSERT INTO "settings" VALUES('identity','"fd6945cb576847cb"');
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
INSERT INTO "sqlite_sequence" VALUES('recurring',1);
COMMIT;
