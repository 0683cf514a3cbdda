-- An index on an array cannot give the newest rows first, so each list read all that had ever been shared with the user.
CREATE TABLE job_readers (
  id     bigint REFERENCES jobs ON DELETE CASCADE,
  reader text COLLATE "C",
  PRIMARY KEY (id, reader)
);

CREATE INDEX job_readers_by_name ON job_readers (reader, id);
DROP INDEX jobs_by_reader;

INSERT INTO job_readers SELECT DISTINCT id, unnest(shared_with) FROM jobs;

CREATE FUNCTION list_readers() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM job_readers WHERE id = NEW.id;
  INSERT INTO job_readers SELECT DISTINCT NEW.id, unnest(NEW.shared_with);
  RETURN NULL;
END $$;

CREATE TRIGGER list_first_readers AFTER INSERT ON jobs
  FOR EACH ROW WHEN (NEW.shared_with <> '{}') EXECUTE FUNCTION list_readers();
CREATE TRIGGER list_readers AFTER UPDATE OF shared_with ON jobs
  FOR EACH ROW WHEN (NEW.shared_with <> OLD.shared_with) EXECUTE FUNCTION list_readers();

-- Sweeps are few.
CREATE VIEW sweep_readers AS SELECT id, unnest(shared_with) COLLATE "C" AS reader FROM sweeps;
