import { choice, element, labelled, note } from "../viewer/dom.js";
import { counted } from "../viewer/format.js";
import { Editor } from "./editor.js";

/** @typedef {import("./api_types").Reading} Reading */
/** @typedef {import("./visit.js").Visit} Visit */

const maxFileBytes = 8 << 20;

/**
 * One byte too many is enough for the server to refuse it.
 * @type {(file: Blob) => Promise<string>}
 */
function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] || "");
    reader.onerror = () => reject(new Error("the browser cannot read the file"));
    reader.readAsDataURL(file.slice(0, maxFileBytes + 1));
  });
}

/** @type {(text: string) => string[]} */
const linesOf = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);

/** @param {string} text */
function labelsOf(text) {
  const pairs = linesOf(text).map((line) => {
    const at = line.indexOf("=");
    if (at < 1) throw new Error(`write the label "${line}" as key=value`);
    return [line.slice(0, at).trim(), line.slice(at + 1).trim()];
  });
  return Object.fromEntries(pairs);
}

/** What makes a sweep of the job. */
class SweepForm {
  constructor() {
    this.key = element("input", { name: "key", placeholder: "step.1.rate" });
    this.values = element("textarea", { name: "values", rows: 4, placeholder: "1 um/h\n2 um/h" });
    this.seeds = element("input", { name: "seeds", type: "number", min: 1, max: 1000, placeholder: "the job's own" });
    const parts = [
      labelled("Key", this.key),
      labelled("Values, one a line", this.values),
      labelled("Number of seeds", this.seeds),
    ];
    const controls = element("div", { class: "controls" }, ...parts);
    this.element = element("details", { id: "vary" }, element("summary", {}, "Sweep over a key or seeds"), controls);
  }

  /** Nothing if it is closed or empty. */
  read() {
    const [key, values] = [this.key.value.trim(), linesOf(this.values.value)];
    if (!this.element.open) return null;
    if ((key === "") !== (values.length === 0)) throw new Error("a sweep needs both a key and its values");
    if (!this.seeds.validity.valid) throw new Error("give a whole number of seeds from 1 to 1000");
    const seeds = Array.from({ length: Number(this.seeds.value) }, (_, i) => i + 1);
    return key || seeds.length > 0 ? { axes: key ? [{ key, values }] : [], seeds } : null;
  }
}

class Submission {
  /**
   * @param {Visit} visit
   * @param {{name: string, text: string}[]} examples
   */
  constructor(visit, examples) {
    this.visit = visit;
    this.timer = 0;
    this.sent = { request: "", id: "" };
    /** The text as it was loaded, to tell whether the user has edited it. */
    this.loaded = "";
    this.editor = new Editor(() => this.onEdit());
    this.verdict = element("p", { id: "verdict", role: "status" });
    this.warnings = element("ul", { class: "doubts" });
    this.labels = element("textarea", { name: "labels", rows: 2, placeholder: "wafer=A12" });
    this.sweep = new SweepForm();
    const side = element(
      "div",
      {},
      this.verdict,
      this.editor.list,
      this.warnings,
      element("div", { class: "controls" }, labelled("Labels, one a line", this.labels)),
      this.sweep.element,
      element("p", {}, visit.button("Submit", () => this.submit())),
    );
    const help = note("Edit the job here. It is checked as you type.");
    const view = element("div", { class: "view" }, this.editor.element, side);
    visit.main.append(element("h1", {}, "New job"), help, this.sources(examples), view);
    const draft = sessionStorage.getItem("draft");
    this.load(draft ?? examples[0].text);
    if (draft !== null) this.loaded = "";
  }

  /** @param {{name: string, text: string}[]} examples */
  sources(examples) {
    const list = choice("example", { "": "Choose…", ...Object.fromEntries(examples.map(({ name }) => [name, name])) });
    list.addEventListener("change", () => {
      const example = examples.find(({ name }) => name === list.value);
      if (example && this.mayReplace()) this.load(example.text);
    });
    const picker = element("input", { name: "file", type: "file" });
    picker.addEventListener("change", async () => {
      const [file] = picker.files || [];
      if (file && this.mayReplace()) await this.open(file).catch((error) => this.visit.complain(error));
      // Otherwise the same file, mended elsewhere, could not be chosen again.
      picker.value = list.value = "";
    });
    return element("div", { class: "controls" }, labelled("From an example", list), labelled("From a file", picker));
  }

  mayReplace() {
    return this.editor.text === this.loaded || confirm("Replace the job that you have edited?");
  }

  /** @param {string} text */
  load(text) {
    this.editor.text = text;
    this.loaded = this.editor.text;
    this.checkSoon(0);
  }

  /** @param {File} file */
  async open(file) {
    const request = { content: await base64Of(file), name: file.name, include_text: true };
    const reading = await this.visit.api.call("WorkbenchService/ReadJobFile", request);
    clearTimeout(this.timer);
    this.editor.text = reading.text || "";
    this.loaded = this.editor.text;
    this.show(reading);
  }

  onEdit() {
    // A draft outlasts a look at the queue, if the tab has room for it.
    if (this.editor.text.length < 1e6) sessionStorage.setItem("draft", this.editor.text);
    this.checkSoon(500);
  }

  /** @param {number} milliseconds */
  checkSoon(milliseconds) {
    this.verdict.className = "";
    this.verdict.textContent = "Checking…";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check(false).catch((error) => this.visit.complain(error)), milliseconds);
  }

  /** @param {boolean} partial */
  async check(partial) {
    const { text } = this.editor;
    const request = { content: await base64Of(new Blob([text])), partial };
    const reading = await this.visit.api.call("WorkbenchService/ReadJobFile", request);
    if (text === this.editor.text) this.show(reading);
    return reading;
  }

  /** @param {Reading} reading */
  show({ mistakes, warnings }) {
    this.editor.mark(mistakes);
    this.verdict.className = mistakes.length > 0 ? "failed" : "succeeded";
    this.verdict.textContent = mistakes.length > 0 ? `${counted(mistakes.length, "mistake")}:` : "The job can run.";
    this.warnings.replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
  }

  /**
   * The same request keeps its id, so that pressing again after a lost answer queues nothing twice.
   * @param {object} request
   */
  withId(request) {
    const text = JSON.stringify(request);
    const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    if (text !== this.sent.request) this.sent = { request: text, id };
    return { ...request, request_id: this.sent.id };
  }

  async submit() {
    const [sweep, options] = [this.sweep.read(), { labels: labelsOf(this.labels.value) }];
    const { spec } = await this.check(sweep !== null);
    if (!spec) throw new Error("the job has mistakes, so it was not submitted");
    const name = sweep ? "SweepService/SubmitSweep" : "JobService/SubmitJob";
    const { id } = await this.visit.api.call(name, this.withId({ spec, options, ...sweep }));
    location.hash = `#/${sweep ? "sweep" : "job"}/${id}`;
  }
}

/** @param {Visit} visit */
export async function submitPage(visit) {
  new Submission(visit, (await visit.api.call("WorkbenchService/ListExamples")).examples);
}
