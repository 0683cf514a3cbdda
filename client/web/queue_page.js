import { maxSeries } from "../viewer/chart.js";
import { button, choice, element, labelled, note, section, table } from "../viewer/dom.js";
import { counted } from "../viewer/format.js";
import { EntryParts, link, submittedAt } from "./entries.js";

/** @typedef {import("./api_types").Entry} Entry */
/** @typedef {import("./visit.js").Visit} Visit */

/** One page of jobs or of sweeps, newest first. */
class Listing {
  /**
   * @param {Visit} visit
   * @param {import("./entries.js").Kind} kind
   * @param {(entry: Entry) => Node | string} firstCell
   * @param {() => void} refresh
   */
  constructor(visit, kind, firstCell, refresh) {
    this.visit = visit;
    this.kind = kind;
    this.firstCell = firstCell;
    /** @type {Map<string, {row: HTMLElement, parts: EntryParts}>} */
    this.rows = new Map();
    /** Of each page from the first to this one. */
    this.tokens = [""];
    this.nextToken = "";
    /** @type {(text: string, turn: () => unknown) => HTMLButtonElement} */
    const pager = (text, turn) =>
      button(text, () => {
        turn();
        this.newer.hidden = this.older.hidden = true;
        refresh();
      });
    this.newer = pager("Newer", () => this.tokens.pop());
    this.older = pager("Older", () => this.tokens.push(this.nextToken));
    this.none = note(`There is no ${kind} to show.`);
    const list = table(["", "Id", "Name", "Owner", "Submitted", "State", ""], []);
    this.body = /** @type {HTMLElement} */ (list.querySelector("tbody"));
    const pages = element("div", { class: "controls" }, this.newer, this.older);
    this.element = element("div", { class: "listing" }, list, this.none, pages);
    this.show([], "");
  }

  get token() {
    return this.tokens[this.tokens.length - 1];
  }

  /** @param {Entry} entry */
  newRow(entry) {
    const parts = new EntryParts(this.visit, this.kind, entry.id);
    const name = element("span", {}, link(`${this.kind}/${entry.id}`, entry.name || "Unnamed"), parts.labels);
    const cells = [this.firstCell(entry), entry.id, name, entry.owner, submittedAt(entry), parts.state, parts.cancel];
    return { parts, row: element("tr", { "data-id": entry.id }, ...cells.map((cell) => element("td", {}, cell))) };
  }

  /** @type {(entries: Entry[], nextToken: string) => void} */
  show(entries, nextToken) {
    const before = this.rows;
    this.rows = new Map(entries.map((entry) => [entry.id, before.get(entry.id) || this.newRow(entry)]));
    for (const [id, { row }] of before) if (!this.rows.has(id)) row.remove();
    [...this.rows.values()].forEach(({ row, parts }, i) => {
      parts.show(entries[i]);
      if (this.body.children[i] !== row) this.body.insertBefore(row, this.body.children[i] || null);
    });
    this.nextToken = nextToken;
    this.none.hidden = entries.length > 0;
    this.newer.hidden = this.tokens.length === 1;
    this.older.hidden = nextToken === "";
  }
}

/** The jobs that are ticked, on any page of the list. */
class Selection {
  constructor() {
    /** @type {Set<string>} */
    this.ids = new Set();
    this.button = button("", () => (location.hash = `#/compare/${[...this.ids].join(",")}`));
    this.update();
  }

  update() {
    this.button.disabled = this.ids.size < 2 || this.ids.size > maxSeries;
    this.button.textContent = this.button.disabled ? `Tick 2 to ${maxSeries} jobs to compare` : "Compare";
  }

  /** @param {Entry} entry */
  box({ id }) {
    const box = element("input", { type: "checkbox", "aria-label": `Compare job ${id}` });
    box.checked = this.ids.has(id);
    box.addEventListener("change", () => {
      if (box.checked) this.ids.add(id);
      else this.ids.delete(id);
      this.update();
    });
    return box;
  }
}

class Queue {
  /** @param {Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.latest = 0;
    const refresh = () => this.refresh().catch((error) => visit.complain(error));
    const selection = new Selection();
    this.jobs = new Listing(visit, "job", (job) => selection.box(job), refresh);
    this.sweeps = new Listing(visit, "sweep", () => "", refresh);
    this.totals = element("p", { id: "totals" });
    this.name = element("input", { name: "name", type: "search" });
    this.owner = choice("owner", { "": "Anyone", "me": "Me" });
    const states = ["queued", "running", "succeeded", "failed", "cancelled"];
    this.state = choice("state", { "": "Any", ...Object.fromEntries(states.map((state) => [state, state])) });
    for (const control of [this.name, this.owner, this.state]) {
      control.addEventListener(control === this.name ? "input" : "change", () => {
        this.jobs.tokens = [""];
        this.sweeps.tokens = [""];
        refresh();
      });
    }
    const filters = [labelled("Name holds", this.name), labelled("Owner", this.owner), labelled("State", this.state)];
    this.sweepSection = section("sweeps", "Sweeps", this.sweeps.element);
    this.sweepSection.hidden = true;
    const controls = element("div", { class: "controls" }, ...filters, selection.button);
    const jobSection = section("jobs", "Jobs", this.jobs.element);
    visit.main.append(element("h1", {}, "Queue"), this.totals, controls, this.sweepSection, jobSection);
  }

  async refresh() {
    const { api, caller } = this.visit;
    const number = ++this.latest;
    const filter = { name_contains: this.name.value.trim(), owner: this.owner.value && caller.user?.name };
    const states = this.state.value ? [`JOB_STATE_${this.state.value.toUpperCase()}`] : [];
    const [queue, jobs, sweeps] = await Promise.all([
      api.call("JobService/GetQueue"),
      api.call("JobService/ListJobs", { filter, states, page_size: 25, page_token: this.jobs.token }),
      api.call("SweepService/ListSweeps", { filter, page_size: 5, page_token: this.sweeps.token }),
    ]);
    if (number !== this.latest) return false;
    this.totals.textContent = `For all users: ${queue.running_jobs} running, ${queue.queued_jobs} queued, ` +
      `${counted(Number(queue.idle_workers), "idle worker")}.`;
    this.jobs.show(jobs.jobs, jobs.next_page_token);
    this.sweeps.show(sweeps.sweeps, sweeps.next_page_token);
    this.sweepSection.hidden = states.length > 0 || (sweeps.sweeps.length === 0 && this.sweeps.token === "");
    return false;
  }
}

/** @param {Visit} visit */
export function queuePage(visit) {
  const queue = new Queue(visit);
  return visit.repeat(() => queue.refresh(), 1500);
}
