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

/** @type {(headings: string[], rows: string[][]) => HTMLElement} */
export function table(headings, rows) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("tbody");
  for (const cells of rows) body.append(row("td", cells));
  return element("div", { class: "table" }, element("table", {}, element("thead", {}, row("th", headings)), body));
}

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
