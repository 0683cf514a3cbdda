CREATE TYPE job_state AS ENUM ('queued', 'running', 'succeeded', 'failed', 'cancelled');

-- One narrow row a job, since every renewal of a lease rewrites it.
CREATE TABLE jobs (
  id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  request_id    text UNIQUE,
  name          text NOT NULL,
  state         job_state NOT NULL DEFAULT 'queued',
  progress      double precision NOT NULL DEFAULT 0 CHECK (progress BETWEEN 0 AND 1),
  frame         bytea,           -- An epidis.v1.Frame.
  reason        text NOT NULL DEFAULT '',
  attempts      integer NOT NULL DEFAULT 0,
  lost_attempts integer NOT NULL DEFAULT 0,
  worker        text,
  attempt_token text,
  lease_expiry  timestamptz,
  last_event    bigint NOT NULL DEFAULT 1,
  create_time   timestamptz NOT NULL DEFAULT now(),
  start_time    timestamptz,
  end_time      timestamptz,
  CHECK ((state = 'running') = (attempt_token IS NOT NULL AND lease_expiry IS NOT NULL))
);

CREATE INDEX jobs_by_state ON jobs (state, id);

CREATE TABLE job_specs (
  job_id bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  spec   bytea NOT NULL  -- An epidis.v1.JobSpec with every default filled in.
);

CREATE TABLE job_events (
  job_id   bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
  number   bigint NOT NULL,
  time     timestamptz NOT NULL DEFAULT clock_timestamp(),
  state    job_state NOT NULL,
  progress double precision NOT NULL,
  frame    bytea,
  reason   text NOT NULL,
  attempts integer NOT NULL,
  PRIMARY KEY (job_id, number)
);

CREATE TABLE job_results (
  job_id  bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  summary bytea NOT NULL  -- An epidis.v1.Summary.
);

CREATE TABLE result_chunks (
  job_id     bigint NOT NULL REFERENCES job_results ON DELETE CASCADE,
  name       text COLLATE "C" NOT NULL,
  first_byte bigint NOT NULL,
  data       bytea NOT NULL,
  PRIMARY KEY (job_id, name, first_byte)
);

-- Triggers keep what follows from a change of state or progress, so that no statement can forget a part of it.
-- The lock on the job's row puts its events in order.
CREATE FUNCTION settle_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.last_event := OLD.last_event + 1;
  IF NEW.state <> 'running' THEN
    NEW.attempt_token := NULL;
    NEW.lease_expiry := NULL;
  END IF;
  IF NEW.state = 'queued' THEN
    NEW.progress := 0;
    NEW.frame := NULL;
  END IF;
  NEW.end_time := CASE WHEN NEW.state NOT IN ('queued', 'running') THEN now() END;
  RETURN NEW;
END $$;

CREATE TRIGGER settle_job BEFORE UPDATE OF state, progress ON jobs FOR EACH ROW EXECUTE FUNCTION settle_job();

CREATE FUNCTION publish_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO job_events (job_id, number, state, progress, frame, reason, attempts)
  VALUES (NEW.id, NEW.last_event, NEW.state, NEW.progress, NEW.frame, NEW.reason, NEW.attempts);
  PERFORM pg_notify('epidis', NEW.id::text);
  IF NEW.state = 'queued' THEN
    PERFORM pg_notify('epidis', 'queue');
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER publish_event AFTER INSERT OR UPDATE OF state, progress ON jobs
  FOR EACH ROW EXECUTE FUNCTION publish_event();
