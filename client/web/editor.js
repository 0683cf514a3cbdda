import { button, element } from "../viewer/dom.js";

/** @typedef {import("./api_types").Mistake} Mistake */

/** In pixels, as in web.css. */
const lineHeight = 20;

/** @param {Mistake} mistake */
function sentenceOf({ cause, suggestion }) {
  if (suggestion === "") return `${cause}.`;
  return `${cause}. ${suggestion}${suggestion.endsWith("?") ? "" : "."}`;
}

/** A job file with numbered lines. Each mistake marks its line, and is listed beside the text. */
export class Editor {
  /** @param {() => void} onEdit */
  constructor(onEdit) {
    const attributes = { name: "job", wrap: "off", spellcheck: "false", "aria-label": "The job file" };
    this.box = element("textarea", attributes);
    this.numbers = element("pre", { "aria-hidden": "true" });
    this.marks = element("div", { class: "marks" });
    this.element = element("div", { class: "editor" }, element("div", {}, this.marks, this.numbers, this.box));
    this.list = element("ul", { id: "mistakes" });
    this.box.addEventListener("input", () => {
      this.fit();
      onEdit();
    });
  }

  get text() {
    return this.box.value;
  }

  set text(text) {
    this.box.value = text;
    this.fit();
    this.mark([]);
  }

  /** The box never scrolls upright by itself, so the numbers and the marks stay with its lines. */
  fit() {
    const count = this.text.split("\n").length;
    this.numbers.textContent = Array.from({ length: count }, (_, i) => i + 1).join("\n");
    this.box.rows = Math.max(count + 1, 12);
  }

  /** @param {number} line */
  goTo(line) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.box.focus({ preventScroll: true });
    this.box.setSelectionRange(start, start + (lines[line - 1] || "").length);
    this.element.scrollTop = (line - 4) * lineHeight;
  }

  /** @param {Mistake[]} mistakes */
  mark(mistakes) {
    const texts = this.text.split("\n");
    const lines = new Set(mistakes.flatMap(({ line }) => line ?? []));
    const marks = [...lines].map((line) => {
      const words = mistakes.filter((mistake) => mistake.line === line).map(({ cause }) => cause).join("; ");
      const mark = element("div", { "data-line": line }, element("span", {}, texts[line - 1] || ""), words);
      mark.style.top = `${(line - 1) * lineHeight}px`;
      return mark;
    });
    this.marks.replaceChildren(...marks);
    const items = mistakes.map((mistake) => {
      const { line, key } = mistake;
      const place = line === undefined ? "" : button(`Line ${line}`, () => this.goTo(line));
      return element("li", {}, place, " ", key && element("b", {}, `${key}: `), sentenceOf(mistake));
    });
    this.list.replaceChildren(...items);
  }
}
