// The parts of proto/epidis/v1 that the page uses, as JSON has them. A 64-bit integer is a string.

export interface Statistic {
  count: number;
  mean?: number;
  standard_error?: number;
}

interface Share {
  density_cm2: number;
}

export interface Frame {
  time_s: number;
  thickness_nm: number;
  temperature_k: number;
  threading?: Share & { a?: Share; c?: Share; a_plus_c?: Share; other?: Share };
  surface_stress_mpa: number;
  relaxation_percent?: number;
  inclination_deg?: number;
  film?: {
    stress_mpa?: number;
    curvature_per_km: number;
    curvature_x_per_km: number;
    curvature_y_per_km: number;
    misfit_density_per_cm: number;
  };
}

/** What a job and a sweep have in common. */
export interface Entry {
  id: string;
  name: string;
  owner: string;
  state: string;
  progress: number;
  /** Only a running job has these two. */
  time_left_s?: number;
  stall?: string;
  create_time: string;
  options?: { labels: Record<string, string> };
}

export interface Job extends Entry {
  reason: string;
  frame?: Frame;
  last_event: string;
  sweep_id: string;
  spec?: { output?: { project_on?: string } };
}

export interface JobEvent {
  number: string;
  frame?: Frame;
}

export interface Sweep extends Entry {
  jobs: Record<string, number>;
}

export interface SweepRow {
  values: { text: string; number?: number }[];
  job_ids: string[];
  statistics: Statistic[];
}

export interface SweepTable {
  keys: { key: string; unit: string }[];
  quantities: string[];
  rows: SweepRow[];
  csv: string;
}

export interface Caller {
  role: string;
  user?: { name: string };
}

export interface Mistake {
  line?: number;
  key: string;
  cause: string;
  suggestion: string;
}

export interface Reading {
  spec?: object;
  mistakes: Mistake[];
  warnings: string[];
  text?: string;
}

export interface ResultFile {
  name: string;
  size_bytes: string;
}

export interface Replies {
  "AccountService/GetCaller": Caller;
  "JobService/CancelJob": Job;
  "JobService/GetJob": Job;
  "JobService/GetQueue": { queued_jobs: string; running_jobs: string; idle_workers: string };
  "JobService/GetResults": { files: ResultFile[] };
  "JobService/ListJobs": { jobs: Job[]; next_page_token: string };
  "JobService/SubmitJob": Job;
  "SweepService/CancelSweep": Sweep;
  "SweepService/GetSweep": Sweep;
  "SweepService/GetSweepTable": SweepTable;
  "SweepService/ListSweeps": { sweeps: Sweep[]; next_page_token: string };
  "SweepService/SubmitSweep": Sweep;
  "WorkbenchService/GetPreview": { json: string };
  "WorkbenchService/ListExamples": { examples: { name: string; text: string }[] };
  "WorkbenchService/ReadJobFile": Reading;
}
