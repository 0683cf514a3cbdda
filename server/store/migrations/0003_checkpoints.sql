-- Crashes that workers have reported. Unlike lost_attempts, a new checkpoint does not clear them.
ALTER TABLE jobs ADD crashes integer NOT NULL DEFAULT 0;

-- One a job, and a second only inside the transaction that replaces it.
CREATE TABLE checkpoints (
  id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  job_id   bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
  info     bytea NOT NULL,  -- An epidis.worker.v1.CheckpointInfo.
  size     bigint NOT NULL,
  progress double precision NOT NULL CHECK (progress BETWEEN 0 AND 1),
  frame    bytea
);

CREATE INDEX checkpoints_by_job ON checkpoints (job_id);

CREATE TABLE checkpoint_chunks (
  checkpoint_id bigint NOT NULL REFERENCES checkpoints ON DELETE CASCADE,
  first_byte    bigint NOT NULL,
  data          bytea NOT NULL,
  PRIMARY KEY (checkpoint_id, first_byte)
);

-- They come compressed.
ALTER TABLE checkpoint_chunks ALTER data SET STORAGE EXTERNAL;

-- A job that ended early, and whose frames so far a worker has still to write.
CREATE TABLE wrap_ups (
  job_id        bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  attempt_token text,  -- NULL while it waits for a worker.
  lease_expiry  timestamptz,
  claims        integer NOT NULL DEFAULT 0
);

-- Unlogged, since they are replaced all the time and worth nothing later.
CREATE UNLOGGED TABLE job_previews (
  job_id  bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  preview bytea NOT NULL
);

CREATE OR REPLACE FUNCTION bytes_stored_for(job bigint) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT length(spec) FROM job_specs WHERE job_id = job) +
         (SELECT coalesce(sum(length(data)), 0) FROM result_chunks WHERE job_id = job) +
         (SELECT coalesce(sum(size), 0) FROM checkpoints WHERE job_id = job);
END $$;

CREATE FUNCTION show_checkpoint() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  SELECT progress, frame INTO NEW.progress, NEW.frame FROM checkpoints WHERE job_id = NEW.id;
  NEW.progress := coalesce(NEW.progress, 0);
  RETURN NEW;
END $$;

-- Triggers fire in order of name, and this one must follow settle_job.
CREATE TRIGGER show_checkpoint BEFORE UPDATE OF state ON jobs
  FOR EACH ROW WHEN (NEW.state = 'queued') EXECUTE FUNCTION show_checkpoint();

CREATE FUNCTION inherit_checkpoint() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  WITH source AS (SELECT id, info, size FROM checkpoints WHERE job_id = NEW.continued_job),
       copy AS (INSERT INTO checkpoints (job_id, info, size, progress) SELECT NEW.id, info, size, 0 FROM source
                RETURNING id)
  INSERT INTO checkpoint_chunks (checkpoint_id, first_byte, data)
  SELECT copy.id, first_byte, data FROM copy, source JOIN checkpoint_chunks ON checkpoint_id = source.id;
  IF NOT FOUND THEN
    RAISE 'job % has no checkpoint to continue from', NEW.continued_job;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER inherit_checkpoint AFTER INSERT ON jobs
  FOR EACH ROW WHEN (NEW.continued_job IS NOT NULL) EXECUTE FUNCTION inherit_checkpoint();

-- A job that has ended keeps a checkpoint only to be continued from its end, or to be wrapped up.
CREATE FUNCTION close_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM job_previews WHERE job_id = NEW.id;
  IF NEW.state = 'succeeded' THEN
    DELETE FROM checkpoints WHERE job_id = NEW.id AND progress < 1;
  ELSIF NEW.state = 'cancelled' AND OLD.state = 'running' THEN
    INSERT INTO wrap_ups (job_id, attempt_token, lease_expiry) VALUES (NEW.id, OLD.attempt_token, OLD.lease_expiry);
  ELSIF NEW.attempts > 0 AND EXISTS (SELECT FROM checkpoints WHERE job_id = NEW.id) AND
        NOT EXISTS (SELECT FROM job_results WHERE job_id = NEW.id) THEN
    INSERT INTO wrap_ups (job_id) VALUES (NEW.id);
    PERFORM pg_notify('epidis', 'queue');
  ELSE
    DELETE FROM checkpoints WHERE job_id = NEW.id;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER close_job AFTER UPDATE OF state ON jobs
  FOR EACH ROW WHEN (OLD.end_time IS NULL AND NEW.end_time IS NOT NULL) EXECUTE FUNCTION close_job();

CREATE FUNCTION close_wrap_up() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM checkpoints WHERE job_id = OLD.job_id;
  PERFORM pg_notify('epidis', OLD.job_id::text);
  RETURN NULL;
END $$;

CREATE TRIGGER close_wrap_up AFTER DELETE ON wrap_ups FOR EACH ROW EXECUTE FUNCTION close_wrap_up();
