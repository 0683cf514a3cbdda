import { button, element, oncePerRepaint } from "./dom.js";

/**
 * A slider over frames, with a button that plays them. It starts at the last.
 * @param {string[]} labels  One for each frame.
 * @param {(index: number) => void} show
 */
export function timeline(labels, show) {
  const last = labels.length - 1;
  const slider = element("input", { type: "range", name: "frame", max: last, value: last, "aria-label": "Frame" });
  const readout = element("output");
  let timer = 0;

  function update() {
    readout.textContent = labels[slider.valueAsNumber];
    show(slider.valueAsNumber);
  }

  function pause() {
    clearTimeout(timer);
    timer = 0;
    play.textContent = "Play";
  }

  function advance() {
    slider.valueAsNumber = (slider.valueAsNumber + 1) % labels.length;
    play.textContent = "Pause";
    timer = setTimeout(advance, Math.min(400, 5000 / labels.length));
    if (slider.valueAsNumber === last) pause();
    update();
  }

  const play = button("Play", () => (timer ? pause() : advance()));
  slider.addEventListener("input", pause);
  slider.addEventListener("input", oncePerRepaint(update));
  slider.disabled = play.disabled = last === 0;
  update();
  return element("div", { class: "timeline" }, play, slider, readout);
}
