import { choice, download, element, labelled, note, table } from "../viewer/dom.js";
import { FigurePanel } from "../viewer/figure_panel.js";
import { counted, rounded } from "../viewer/format.js";
import { hasEnded, link, showHeading } from "./entries.js";
import { quantityOf, sweepChart } from "./sweep_chart.js";

/** @typedef {import("./api_types").SweepTable} SweepTable */

const maxRows = 1000;

/** @param {import("./api_types").Statistic} statistic */
function textOf({ mean, standard_error: error }) {
  if (mean === undefined) return "–";
  return error === undefined ? rounded(mean) : `${rounded(mean)} ± ${rounded(error, 2)}`;
}

/** @param {string} path */
function titleOf(path) {
  const { name, unit } = quantityOf(path);
  return unit ? `${name} (${unit})` : name;
}

/** @type {(sweep: SweepTable, column: number) => HTMLElement} */
function pointTable({ keys, quantities, rows }, column) {
  const cells = rows.slice(0, maxRows).map(({ values, statistics, job_ids: ids }) => [
    ...values.map(({ text }) => text),
    ...(column < 0 ? [] : [textOf(statistics[column]), String(statistics[column].count)]),
    element("span", {}, ...ids.filter(Boolean).flatMap((id) => [link(`job/${id}`, id), " "])),
  ]);
  const measured = column < 0 ? [] : [titleOf(quantities[column]), "Seeds"];
  return table([...keys.map(({ key }) => key), ...measured, "Jobs"], cells);
}

/**
 * Keeps what is chosen, if it is still there.
 * @type {(list: HTMLSelectElement, values: string[], label: (value: string) => string, first: string) => void}
 */
function offer(list, values, label, first) {
  if (values.join() === [...list.options].map(({ value }) => value).join()) return;
  const chosen = [list.value, first].find((value) => values.includes(value));
  list.replaceChildren(...values.map((value) => element("option", { value }, label(value))));
  if (chosen) list.value = chosen;
}

class SweepView {
  constructor() {
    /** @type {SweepTable} */
    this.table = { keys: [], quantities: [], rows: [], csv: "" };
    this.quantity = choice("quantity", {});
    this.across = choice("across", {});
    this.panel = new FigurePanel("sweep");
    this.remark = note("");
    this.points = element("div", { id: "points" });
    const lists = [labelled("Plot", this.quantity), labelled("Against", this.across)];
    this.controls = element("div", { class: "controls" }, ...lists);
    this.controls.addEventListener("change", () => this.draw());
    const both = element("div", { class: "charts" }, this.panel.element, this.points);
    this.element = element("div", { id: "sweep" }, this.controls, both, this.remark);
  }

  /** @param {SweepTable} sweep */
  show(sweep) {
    this.table = sweep;
    const topAngle = sweep.quantities.filter((path) => path.endsWith(".inclination_deg")).pop();
    offer(this.quantity, sweep.quantities, titleOf, topAngle || "threading.density_cm2");
    offer(this.across, sweep.keys.map(({ key }) => key), (key) => key, "");
    this.draw();
  }

  draw() {
    const [across, column] = [this.across.selectedIndex, this.quantity.selectedIndex];
    const { figure = null, leftOut = 0 } = across < 0 || column < 0 ? {} : sweepChart(this.table, across, column);
    this.panel.element.hidden = figure === null;
    if (figure) this.panel.show(figure);
    this.points.replaceChildren(pointTable(this.table, column));
    const remarks = [
      column < 0 && "No job has succeeded, so there is nothing to plot.",
      leftOut > 0 && `The chart has no room for ${counted(leftOut, "more curve")}.`,
      this.table.rows.length > maxRows && `The table shows ${maxRows} points. The CSV file has all.`,
    ];
    this.remark.textContent = remarks.filter(Boolean).join(" ");
  }
}

/** @type {(visit: import("./visit.js").Visit, id: string) => Promise<void>} */
export async function sweepPage(visit, id) {
  const { api, main } = visit;
  const heading = showHeading(visit, "sweep", await api.call("SweepService/GetSweep", { sweep_id: id }));
  const [counts, view] = [element("p", { id: "counts" }), new SweepView()];
  const save = visit.button("Download CSV", async () => {
    const { csv } = await api.call("SweepService/GetSweepTable", { sweep_id: id, as_csv: true });
    download(new Blob([csv], { type: "text/csv" }), `sweep-${id}.csv`);
  });
  view.controls.append(save);
  main.append(counts, view.element);

  let plotted = -1;
  await visit.repeat(async () => {
    const sweep = await api.call("SweepService/GetSweep", { sweep_id: id });
    if (sweep.jobs.succeeded !== plotted) view.show(await api.call("SweepService/GetSweepTable", { sweep_id: id }));
    plotted = sweep.jobs.succeeded;
    heading.show(sweep);
    const present = Object.entries(sweep.jobs).filter(([, count]) => count > 0);
    counts.textContent = `Jobs: ${present.map(([state, count]) => `${count} ${state}`).join(", ") || "none"}.`;
    return hasEnded(sweep);
  });
}
