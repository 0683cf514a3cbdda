// How a job or a sweep appears in a list, and at the head of its own view.

import { element } from "../viewer/dom.js";

/** @typedef {import("./api_types").Entry} Entry */
/** @typedef {import("./visit.js").Visit} Visit */
/** @typedef {"job" | "sweep"} Kind */

/** @type {(place: string, text: string) => HTMLElement} */
export const link = (place, text) => element("a", { href: `#/${place}` }, text);

/** @param {Entry} entry */
export const stateOf = ({ state }) => state.replace("JOB_STATE_", "").toLowerCase();

/** @param {Entry} entry */
export const hasEnded = (entry) => !["queued", "running"].includes(stateOf(entry));

/** @param {Entry} entry */
export const submittedAt = ({ create_time: time }) =>
  new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

/** @param {number} seconds */
function roughly(seconds) {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} d`;
}

/** @param {Entry} entry */
function headwayOf({ progress, time_left_s: left, stall }) {
  const done = `running, ${Math.floor(100 * progress)} %`;
  if (stall) return `${done}, stalled`;
  return left === undefined ? done : `${done}, ${roughly(left)} left`;
}

/** The state, the labels and the button that cancels. They stay in place as they change, so no click is lost. */
export class EntryParts {
  /**
   * @param {Visit} visit
   * @param {Kind} kind
   * @param {string} id
   */
  constructor(visit, kind, id) {
    this.visit = visit;
    this.word = element("span");
    this.bar = element("progress");
    this.state = element("span", { class: "state" }, this.word, this.bar);
    this.labels = element("span", { class: "labels" });
    this.cancel = visit.button("Cancel", async () => {
      if (!confirm(`Cancel ${kind} ${id}?`)) return;
      if (kind === "job") this.show(await visit.api.call("JobService/CancelJob", { job_id: id }));
      else this.show(await visit.api.call("SweepService/CancelSweep", { sweep_id: id }));
    });
  }

  /** @param {Entry} entry */
  show(entry) {
    const state = stateOf(entry);
    this.word.className = state;
    this.word.textContent = state === "running" ? headwayOf(entry) : state;
    this.word.title = entry.stall || "";
    this.bar.value = entry.progress;
    this.bar.hidden = state !== "running";
    this.cancel.hidden = hasEnded(entry) || !this.visit.mayChange(entry);
    const labels = Object.entries(entry.options?.labels || {}).sort();
    this.labels.replaceChildren(...labels.map(([key, value]) => element("span", {}, `${key}=${value}`)));
  }
}

/**
 * Puts the name and the state at the top of a view.
 * @type {(visit: Visit, kind: Kind, entry: Entry) => EntryParts}
 */
export function showHeading(visit, kind, entry) {
  const parts = new EntryParts(visit, kind, entry.id);
  const number = `${kind === "job" ? "Job" : "Sweep"} ${entry.id}`;
  document.title = entry.name || number;
  const origin = `${number}, by ${entry.owner}, ${submittedAt(entry)}`;
  const line = element("div", { class: "standing" }, parts.state, origin, parts.labels, parts.cancel);
  visit.main.append(element("h1", {}, document.title), line);
  parts.show(entry);
  return parts;
}
