// A job while it runs.

import { element, note, section } from "../viewer/dom.js";
import { momentOf, rounded } from "../viewer/format.js";
import { unpackFrames } from "../viewer/frames.js";
import { HistoryView } from "../viewer/history_view.js";
import { Pictures } from "../viewer/pictures.js";
import { extentOf, surfaceOf } from "../viewer/pieces.js";
import { runningSums } from "../viewer/vector.js";

/** @typedef {import("./api_types").Frame} Film */
/** @typedef {import("./api_types").Job} Job */
/** @typedef {import("../viewer/model").Preview} Preview */

/** @type {Record<string, (film: Film) => number | undefined>} */
const columns = {
  time_s: (film) => film.time_s,
  thickness_nm: (film) => film.thickness_nm,
  temperature_K: (film) => film.temperature_k,
  threading_density_cm2: ({ threading }) => threading?.density_cm2,
  threading_a_density_cm2: ({ threading }) => threading?.a?.density_cm2,
  threading_c_density_cm2: ({ threading }) => threading?.c?.density_cm2,
  threading_a_plus_c_density_cm2: ({ threading }) => threading?.a_plus_c?.density_cm2,
  threading_other_density_cm2: ({ threading }) => threading?.other?.density_cm2,
  surface_stress_MPa: (film) => film.surface_stress_mpa,
  relaxation_percent: (film) => film.relaxation_percent,
  inclination_deg: (film) => film.inclination_deg,
  film_stress_MPa: ({ film }) => film?.stress_mpa,
  curvature_per_km: ({ film }) => film?.curvature_per_km,
  curvature_x_per_km: ({ film }) => film?.curvature_x_per_km,
  curvature_y_per_km: ({ film }) => film?.curvature_y_per_km,
  misfit_density_per_cm: ({ film }) => film?.misfit_density_per_cm,
};

/** @type {(films: Film[]) => import("../viewer/model").History} */
const historyOf = (films) =>
  Object.fromEntries(Object.entries(columns).map(([name, read]) => [name, films.map((film) => read(film) ?? NaN)]));

/**
 * With room for all that the recipe will grow, so that the picture holds still.
 * @type {(preview: Preview, frame: import("../viewer/model").Frame) => import("../viewer/model").Extent}
 */
function roomFor({ sample, recipe: { layers, steps } }, frame) {
  const start = layers.reduce((sum, layer) => sum + layer.thickness_nm, 0);
  return extentOf(sample, [frame], runningSums([start, ...steps.map((step) => step.change_nm)]));
}

/** @param {Preview} preview */
const materialsOf = ({ recipe, frames }) => [
  ...new Set([...frames.materials, ...recipe.steps.flatMap(({ material }) => material || [])]),
];

export class LiveView {
  /**
   * @param {import("./api.js").Api} api
   * @param {string} plane  Of the foil at first.
   */
  constructor(api, plane) {
    this.api = api;
    this.plane = plane;
    this.seen = 0;
    /** @type {Film[]} */
    this.films = [];
    this.previewText = "";
    this.extent = { cell: 0, bottom: 0, top: 0 };
    /** @type {Pictures | null} */
    this.pictures = null;
    this.moment = element("p", { id: "moment" });
    this.stage = element("div", {}, note("The lines appear here once a worker has sent them."));
    this.charts = new HistoryView();
    this.history = section("history", "History so far", this.charts.element);
    this.history.hidden = true;
    this.element = element("div", { id: "live" }, this.moment, this.stage, this.history);
  }

  /** @param {Job} job */
  async update(job) {
    await this.updateHistory(job);
    if (job.state === "JOB_STATE_RUNNING") await this.updateLines(job.id);
  }

  /** @param {Job} job */
  async updateHistory(job) {
    const last = Number(job.last_event);
    if (last <= this.seen) return;
    // An open page misses only the few events between two looks, which a chart can do without.
    const isBehind = last - this.seen > (this.seen === 0 ? 1 : 20);
    const events = isBehind ? await this.api.events(job.id, this.seen, last) : [{ ...job, number: job.last_event }];
    for (const { number, frame } of events) {
      this.seen = Number(number);
      if (frame) this.add(frame);
    }
    const history = historyOf(this.films);
    if (this.films.length > 0) this.moment.textContent = `Now at ${momentOf(history, this.films.length - 1)}`;
    this.history.hidden = this.films.length < 2;
    if (!this.history.hidden) this.charts.show([{ label: "", history }]);
  }

  /** @param {Film} film */
  add(film) {
    // A job that was queued again repeats some of its time.
    while (this.films.length > 0 && this.films[this.films.length - 1].time_s >= film.time_s) this.films.pop();
    this.films.push(film);
  }

  /** @param {string} id */
  async updateLines(id) {
    const { json: text } = await this.api.call("WorkbenchService/GetPreview", { job_id: id });
    if (text === "" || text === this.previewText) return;
    this.previewText = text;
    /** @type {Preview} */
    const preview = JSON.parse(text);
    const frame = (await unpackFrames(preview.frames))[0].read();
    // Islands outgrow the recipe's thicknesses, and lines may go deeper. The views share this one object.
    Object.assign(this.extent, roomFor(preview, frame));
    if (!this.pictures) {
      this.pictures = new Pictures(preview.sample, this.extent, materialsOf(preview), this.plane);
      this.stage.replaceChildren(this.pictures.element);
    }
    this.pictures.show(frame, `${rounded(surfaceOf(frame))} nm`);
  }
}
