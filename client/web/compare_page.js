import { maxSeries } from "../viewer/chart.js";
import { element, note, section, table } from "../viewer/dom.js";
import { angle, fixed, rounded, shortened } from "../viewer/format.js";
import { HistoryView, parseHistory } from "../viewer/history_view.js";
import { percent } from "../viewer/tables.js";
import { link, stateOf } from "./entries.js";

/** @typedef {import("../viewer/model").Summary} Summary */
/** @typedef {Awaited<ReturnType<typeof load>>} Run */

/** @type {Record<string, (summary: Summary, top: Summary["layers"][0] | undefined) => string | undefined | false>} */
const headlines = {
  "Top layer": (_, top) => top && `${rounded(top.thickness_nm)} nm of ${top.material}`,
  "Inclination": (_, top) => top && angle(top.inclination_deg),
  "Projected": (_, top) => top && angle(top.projected_inclination_deg),
  "Relaxation": (_, top) => top && percent(top.relaxation_percent),
  "Threading density": ({ threading }) => `${rounded(threading.density_cm2, 3)} cm⁻²`,
  "Film stress": ({ film }) => film.stress_MPa !== null && `${fixed(film.stress_MPa, 0)} MPa`,
  "Wafer curvature": ({ film }) => `${rounded(film.curvature_per_km, 3)} km⁻¹`,
};

/**
 * By key as `--set` takes it. It reads only what the worker writes: one key a line, and lists indented after it.
 * @param {string} toml
 */
function settingsOf(toml) {
  /** @type {Map<string, string>} */
  const settings = new Map();
  /** @type {Map<string, number>} */
  const counts = new Map();
  let prefix = "";
  for (const line of toml.replace(/\n(?=[ \]])/g, "").split("\n")) {
    const [, brackets, name] = line.match(/^(\[+)(.*?)\]+$/) || [];
    const [, key, value] = line.match(/^([^#[].*?) = "?(.*?)"?$/) || [];
    if (brackets === "[[") counts.set(name, (counts.get(name) || 0) + 1);
    if (brackets) prefix = brackets === "[[" ? `${name}.${counts.get(name)}.` : `${name}.`;
    else if (key) settings.set(prefix + key, value);
  }
  return settings;
}

/**
 * @param {import("./api.js").Api} api
 * @param {string} id
 */
async function load(api, id) {
  const job = await api.call("JobService/GetJob", { job_id: id });
  if (stateOf(job) !== "succeeded") throw new Error(`job ${id} is ${stateOf(job)}. Compare jobs that have succeeded`);
  /** @param {string} name */
  const read = async (name) => (await api.file(id, name)).text();
  /** @type {Summary} */
  const summary = JSON.parse(await read("summary.json"));
  const [history, settings] = [parseHistory(await read("history.csv")), settingsOf(await read("job.toml"))];
  return { id, label: job.name ? `${id}: ${job.name}` : `Job ${id}`, summary, history, settings };
}

/** @param {Run[]} runs */
function differences(runs) {
  const keys = new Set(runs.flatMap(({ settings }) => [...settings.keys()]));
  keys.delete("name");
  return [...keys]
    .map((key) => [key, ...runs.map(({ settings }) => settings.get(key) ?? "–")])
    .filter(([, first, ...others]) => others.some((value) => value !== first))
    .map((row) => row.map((cell) => shortened(cell, 200)));
}

/** @type {(visit: import("./visit.js").Visit, list: string) => Promise<void>} */
export async function comparePage({ api, main }, list) {
  const ids = [...new Set(list.split(","))];
  if (ids.length > maxSeries) throw new Error(`compare up to ${maxSeries} jobs, or make a sweep of them`);
  const runs = await Promise.all(ids.map((id) => load(api, id)));
  /** @type {(rows: string[][]) => HTMLElement} */
  const byJob = (rows) => table(["", ...runs.map(({ id, label }) => link(`job/${id}`, label))], rows);
  const numbers = Object.entries(headlines).map(([name, read]) => [
    name,
    ...runs.map(({ summary }) => read(summary, summary.layers[summary.layers.length - 1]) || "–"),
  ]);
  const changes = differences(runs);
  const charts = new HistoryView();
  charts.show(runs);
  main.append(
    element("h1", {}, "Comparison"),
    section("differences", "What differs", changes.length > 0 ? byJob(changes) : note("The jobs are the same.")),
    section("numbers", "Results", byJob(numbers)),
    section("history", "History", charts.element),
  );
}
