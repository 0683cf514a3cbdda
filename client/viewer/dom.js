// Builds elements. A string always becomes text, never markup.

/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @type {(headings: Child[], rows: Child[][]) => HTMLElement} */
export function table(headings, rows) {
  /** @type {(tag: "th" | "td", cells: Child[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("tbody");
  for (const cells of rows) body.append(row("td", cells));
  return element("div", { class: "table" }, element("table", {}, element("thead", {}, row("th", headings)), body));
}

/** @type {(id: string, title: string, ...content: Child[]) => HTMLElement} */
export const section = (id, title, ...content) => element("section", { id }, element("h2", {}, title), ...content);

/** @type {(text: string, control: HTMLElement) => HTMLElement} */
export const labelled = (text, control) => element("label", {}, text, control);

/** @type {(name: string, labels: Record<string, string>) => HTMLSelectElement} */
export const choice = (name, labels) =>
  element("select", { name }, ...Object.entries(labels).map(([value, label]) => element("option", { value }, label)));

/** @type {(text: string, action: () => void) => HTMLButtonElement} */
export function button(text, action) {
  const node = element("button", { type: "button" }, text);
  node.addEventListener("click", action);
  return node;
}

/** @type {(text: string) => HTMLElement} */
export const note = (text) => element("p", { class: "note" }, text);

/** @type {(blob: Blob, name: string) => void} */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  // The browser reads the blob some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * However often the result is called, `action` runs once before the next repaint.
 * @param {() => void} action
 */
export function oncePerRepaint(action) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      action();
    });
  };
}
