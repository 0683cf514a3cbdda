CREATE TABLE users (
  name             text COLLATE "C" PRIMARY KEY,
  share            double precision NOT NULL DEFAULT 1 CHECK (share > 0),
  -- NULL takes the server's default.
  max_queued_jobs  bigint,
  max_running_jobs bigint,
  max_stored_bytes bigint,
  max_time_seconds double precision,
  max_memory_bytes bigint,
  -- Triggers keep these, so that no claim or submission has to count jobs.
  queued_jobs      bigint NOT NULL DEFAULT 0,
  running_jobs     bigint NOT NULL DEFAULT 0,
  stored_bytes     bigint NOT NULL DEFAULT 0,
  use_seconds      double precision NOT NULL DEFAULT 0,  -- As of use_time.
  use_time         timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 20);

-- Worker time, halved for each day since. The bounds keep it from underflowing, which is an error here.
CREATE FUNCTION recent_use(users) RETURNS double precision LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN $1.use_seconds < 1e-9 THEN 0
              ELSE $1.use_seconds * power(0.5, least(100, date_part('epoch', now() - $1.use_time) / 86400)) END
$$;

CREATE TYPE token_role AS ENUM ('user', 'admin', 'worker');

CREATE TABLE tokens (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  hash        bytea NOT NULL UNIQUE,  -- SHA-256 of the secret.
  role        token_role NOT NULL,
  user_name   text COLLATE "C" REFERENCES users,
  note        text NOT NULL,
  create_time timestamptz NOT NULL DEFAULT now(),
  expire_time timestamptz,
  revoke_time timestamptz,
  CHECK ((role = 'worker') = (user_name IS NULL))
);

-- It has the same columns for owner and options as a job.
CREATE TABLE sweeps (
  id                 bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  owner              text COLLATE "C" NOT NULL REFERENCES users,
  request_id         text,
  request_hash       bytea NOT NULL,  -- Tells a retry from another request with the same id.
  name               text NOT NULL,
  grid               bytea NOT NULL,  -- An epidis.v1.Sweep with only its axes and seeds.
  labels             text[] NOT NULL,
  shared_with        text[] NOT NULL,
  priority           integer NOT NULL,
  time_limit_seconds double precision NOT NULL,
  memory_limit_bytes bigint NOT NULL,
  keep               boolean NOT NULL,
  create_time        timestamptz NOT NULL DEFAULT now(),
  UNIQUE (owner, request_id)
);

-- Owns the jobs from before there were users, and those submitted with EPIDIS_CLIENT_TOKEN.
INSERT INTO users (name) VALUES ('admin');

ALTER TABLE jobs
  DROP CONSTRAINT jobs_request_id_key,
  ADD owner              text COLLATE "C" NOT NULL DEFAULT 'admin' REFERENCES users,
  ADD labels             text[] NOT NULL DEFAULT '{}',  -- Each is "key=value".
  ADD shared_with        text[] NOT NULL DEFAULT '{}',
  ADD priority           integer NOT NULL DEFAULT 0,
  ADD time_limit_seconds double precision NOT NULL DEFAULT 0,  -- Zero is none, here and in the next.
  ADD memory_limit_bytes bigint NOT NULL DEFAULT 0,
  ADD keep               boolean NOT NULL DEFAULT false,
  ADD sweep_id           bigint REFERENCES sweeps ON DELETE CASCADE,
  ADD sweep_index        integer,  -- Counts from 0 through the grid, seeds fastest.
  ADD continued_job      bigint,   -- No reference, since that job may be deleted.
  ADD run_seconds        double precision NOT NULL DEFAULT 0,  -- Of the attempts that have ended.
  ADD stored_bytes       bigint NOT NULL DEFAULT 0,
  ADD queue_time         timestamptz NOT NULL DEFAULT now();

-- Most are partial, so that a job pays only for those that it uses.
CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id IS NOT NULL;
CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_in_turn ON jobs (owner, priority DESC, id) WHERE state = 'queued';
CREATE INDEX jobs_by_sweep ON jobs (sweep_id, id) WHERE sweep_id IS NOT NULL;
CREATE INDEX jobs_by_label ON jobs USING gin (labels) WITH (fastupdate = off) WHERE labels <> '{}';
CREATE INDEX jobs_by_reader ON jobs USING gin (shared_with) WITH (fastupdate = off) WHERE shared_with <> '{}';

CREATE FUNCTION time_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF OLD.state = 'running' THEN
    NEW.run_seconds := OLD.run_seconds + greatest(0, date_part('epoch', now() - OLD.start_time));
  END IF;
  IF NEW.state = 'queued' THEN
    NEW.queue_time := now();
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER time_job BEFORE UPDATE OF state ON jobs
  FOR EACH ROW WHEN (OLD.state <> NEW.state AND (OLD.state = 'running' OR NEW.state = 'queued'))
  EXECUTE FUNCTION time_job();

CREATE FUNCTION bytes_stored_for(job bigint) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT length(spec) FROM job_specs WHERE job_id = job) +
         (SELECT coalesce(sum(length(data)), 0) FROM result_chunks WHERE job_id = job);
END $$;

CREATE FUNCTION measure_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE jobs SET stored_bytes = bytes_stored_for(id) WHERE id = NEW.job_id AND stored_bytes <> bytes_stored_for(id);
  RETURN NULL;
END $$;

-- Deferred until the commit, when all the files are in.
CREATE CONSTRAINT TRIGGER measure_job AFTER INSERT ON job_results DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW EXECUTE FUNCTION measure_job();

UPDATE jobs SET queue_time = create_time, stored_bytes = bytes_stored_for(id),
                run_seconds = coalesce(date_part('epoch', end_time - start_time), 0);

UPDATE users SET (queued_jobs, running_jobs, stored_bytes) = (
  SELECT count(*) FILTER (WHERE state = 'queued'), count(*) FILTER (WHERE state = 'running'),
         coalesce(sum(jobs.stored_bytes), 0)
  FROM jobs);

-- These run once a statement, so that a sweep of thousands of jobs rewrites its owner's row once.
CREATE FUNCTION count_jobs() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  direction integer := CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END;
BEGIN
  UPDATE users
  SET queued_jobs = queued_jobs + direction * queued, running_jobs = running_jobs + direction * running,
      stored_bytes = stored_bytes + direction * bytes
  FROM (SELECT owner, count(*) FILTER (WHERE state = 'queued') AS queued,
               count(*) FILTER (WHERE state = 'running') AS running, sum(stored_bytes) AS bytes
        FROM changed GROUP BY owner) total
  WHERE name = owner;
  RETURN NULL;
END $$;

CREATE TRIGGER count_new_jobs AFTER INSERT ON jobs REFERENCING NEW TABLE AS changed EXECUTE FUNCTION count_jobs();
CREATE TRIGGER count_deleted_jobs AFTER DELETE ON jobs REFERENCING OLD TABLE AS changed EXECUTE FUNCTION count_jobs();

CREATE FUNCTION recount_jobs() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE users
  SET queued_jobs = queued_jobs + queued, running_jobs = running_jobs + running, stored_bytes = stored_bytes + bytes,
      use_seconds = recent_use(users) + seconds, use_time = now()
  FROM (SELECT owner, sum(direction * (state = 'queued')::integer) AS queued,
               sum(direction * (state = 'running')::integer) AS running, sum(direction * stored_bytes) AS bytes,
               sum(direction * run_seconds) AS seconds
        FROM (SELECT 1 AS direction, owner, state, stored_bytes, run_seconds FROM later
              UNION ALL SELECT -1, owner, state, stored_bytes, run_seconds FROM earlier) versions
        GROUP BY owner) total
  WHERE name = owner AND (queued, running, bytes) <> (0, 0, 0);
  RETURN NULL;
END $$;

CREATE TRIGGER recount_jobs AFTER UPDATE ON jobs REFERENCING OLD TABLE AS earlier NEW TABLE AS later
  EXECUTE FUNCTION recount_jobs();

-- Wakes the watchers, who then find out whether they may still read the job.
CREATE FUNCTION publish_sharing() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('epidis', NEW.id::text);
  RETURN NULL;
END $$;

CREATE TRIGGER publish_sharing AFTER UPDATE OF shared_with ON jobs
  FOR EACH ROW WHEN (NOT OLD.shared_with <@ NEW.shared_with) EXECUTE FUNCTION publish_sharing();
