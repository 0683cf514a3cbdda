// What the views draw, and the data that client/export/report.cpp puts in a report.

type Vector = number[];

export interface Burgers {
  /** Multiples of the substrate's a1, a2 and c, or of its cube's edges. */
  indices: Vector;
  vector: Vector;
}

export interface Line {
  burgers: Burgers;
  /** Not wrapped into the cell. */
  points: Vector[];
  /** From an anchor the line continues straight down. */
  startsAtAnchor: boolean;
  endsAtAnchor: boolean;
}

/** A convex part of the surface or of an interface. */
export interface Facet {
  kind: "open" | "in void" | "on mask" | "interface" | "bare mask";
  /** The place in `layers` of the crystal behind it, and its material, which is empty for a bare mask. */
  layer: number;
  material: string;
  /** Anticlockwise as seen from outside. */
  corners: Vector[];
}

export interface StressGrid {
  origin: Vector;
  spacing: Vector;
  counts: number[];
  /** In MPa: xx, yy, zz, yz, xz and xy for each point, with x running fastest. NaN outside the crystal. */
  values: Float32Array;
}

export interface Frame {
  /** The substrate first. With facets, the top of a layer is its highest point. */
  layers: { material: string; top: number }[];
  lines: Line[];
  /** A flat stack has neither. */
  facets: Facet[];
  stress: StressGrid | null;
}

/** The part of the sample that is drawn. It is the same for all frames, so that the picture holds still. */
export interface Extent {
  cell: number;
  bottom: number;
  top: number;
}

export interface Sample {
  cell_nm: number;
  plate_nm: number | null;
  substrate: string;
  wafer: string | null;
  hexagonal: boolean;
  /** The substrate's reciprocal basis, in the cell's axes. */
  reciprocal: Vector[];
  view_direction: Vector;
}

export interface Statistic {
  mean: number | null;
  stderr: number | null;
  count: number;
}

export interface Summary {
  name: string;
  version: string;
  steps: number;
  wall_s: number;
  warnings: string[];
  threading: { count: number; density_cm2: number };
  film: { stress_MPa: number | null; curvature_per_km: number; misfit_density_per_cm: number };
  layers: {
    material: string;
    thickness_nm: number;
    misfit_percent: number;
    relaxation_percent: number | null;
    stress_MPa: number;
    inclination_deg: Statistic;
    projected_inclination_deg: Statistic;
  }[];
}

export interface Recipe {
  layers: { material: string; thickness_nm: number }[];
  /** What makes the crystal other than flat. The materials are those of the islands. */
  relief?: { islands: number; materials: string[]; pits: number; mask: boolean } | null;
  steps: { material: string | null; change_nm: number; duration_s: number; temperature_K: number[] }[];
}

/** See client/export/packed_frames.h. */
export interface PackedFrames {
  materials: string[];
  burgers: Burgers[];
  entries: { row: number; quantum_nm: number; data: string }[];
}

/** The columns of history.csv by name. An empty cell is NaN. */
export type History = Record<string, number[]>;

/** A running job at one moment. */
export interface Preview {
  sample: Sample;
  recipe: Recipe;
  frames: PackedFrames;
}

export interface Report extends Preview {
  summary: Summary;
  history_csv: string;
  job_toml: string | null;
  foil_plane: string;
  constants: { crystal: string; key: string; value: string; status: string; source: string }[];
}

declare global {
  // TypeScript 4.8 does not know it yet.
  class DecompressionStream extends TransformStream<Uint8Array, Uint8Array> {
    constructor(format: "deflate");
  }
}
