// The controls for looking: camera, display, section and units.

import { SIDES } from "./camera.js";
import { button, fill, find, span, swatch, terms } from "./dom.js";
import { Units } from "./format.js";

/** @import {Workbench} from "./workbench.js" */

/** @type {[string, string][]} */
const SHORTCUTS = [
  ["Drag", "orbit"],
  ["Right-drag", "pan"],
  ["Wheel", "zoom"],
  ["Ctrl-click", "choose several"],
  ["Esc", "choose nothing, end a preview"],
  ["F", "fit"],
  ["H, O, A", "hide, isolate, show all"],
  ["L, R, I", "lines, removals, interactions"],
  ["1, 2", "one pane at full width"],
  ["/", "find in a list"],
  ["Space", "play, pause"],
  ["[, ]", "a step back, or on"],
  ["P", "the list of parts"],
  ["Ctrl+Z, Ctrl+Y", "undo, redo"],
];

/** Whether a key is meant for a field. @param {KeyboardEvent} event */
export function isTyping({ target }) {
  return target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type !== "range");
}

/** @param {Workbench} bench */
export function toolbar(bench) {
  const side = (/** @type {string} */ name) => button(name, () => ((bench.camera.angles = SIDES[name]), bench.fit()));
  fill(find("#sides", HTMLElement), Object.keys(SIDES).map(side));
  find("#fit", HTMLElement).onclick = () => bench.fit();
  find("#hide", HTMLElement).onclick = () => bench.hide("chosen");
  find("#isolate", HTMLElement).onclick = () => bench.hide("others");
  find("#unhide", HTMLElement).onclick = () => bench.hide("none");
  for (const name of /** @type {const} */ (["lines", "removals", "interactions"])) {
    const toggle = find(`#${name}`, HTMLElement);
    toggle.onclick = () => {
      bench.display[name] = !bench.display[name];
      toggle.ariaPressed = String(bench.display[name]);
      bench.repaint();
    };
  }
  const units = find("#units", HTMLSelectElement);
  units.value = document.getElementById("sheet")?.dataset.units ?? units.value;
  bench.units = new Units(units.value);
  units.onchange = () => ((bench.units = new Units(units.value)), bench.rebuild());
  bench.addEventListener("state", () => {
    const entries = Object.entries(bench.scene?.palette ?? {});
    fill(
      find("#legend", HTMLElement),
      entries.map(([meaning, colour]) => span("", swatch(colour), meaning)),
    );
  });
  find("#keys", HTMLElement).append(terms(SHORTCUTS));
  addEventListener("keydown", (event) => {
    if (find("#dialog", HTMLDialogElement).open) return;
    if (event.key === "Escape") void (bench.isTrial ? bench.leave() : bench.choose({}));
    if (isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "/") (event.preventDefault(), find(".pane:not([hidden]) [type=search]", HTMLElement).focus());
    const pane = bench.panes.findLast(({ element }) => !element.hidden);
    if (event.key === "[" || event.key === "]") pane?.advance(event.key === "[" ? -1 : 1);
    // On a button, Space presses that.
    if (event.key === " " && event.target instanceof Element && !event.target.matches("button, summary"))
      (event.preventDefault(), pane?.play.click());
    const control = new Map([
      ["f", "#fit"],
      ["l", "#lines"],
      ["r", "#removals"],
      ["i", "#interactions"],
      ["h", "#hide"],
      ["o", "#isolate"],
      ["a", "#unhide"],
      ["p", "body:not(:has(#sheet)) #all"],
      ["?", "#keys summary"],
      ["1", ".pane:first-child .widen"],
      ["2", ".pane:last-child .widen"],
    ]).get(event.key);
    const found = control && document.querySelector(control);
    if (found instanceof HTMLElement) found.click();
  });
  section(bench);
}

/** @param {Workbench} bench */
function section(bench) {
  const [slider, flip] = [find("#cut", HTMLInputElement), find("#flip", HTMLButtonElement)];
  const typed = find("#cut-at", HTMLInputElement);
  let [axis, sign] = [-1, 1];
  /** A coordinate that was typed, which the slider is too coarse for. @type {number | undefined} */
  let exact;
  const axes = [..."XYZ"].map((name, index) =>
    button(name, () => {
      // The half that is nearer the eye goes.
      exact = undefined;
      [axis, sign] = [axis === index ? -1 : index, bench.camera.axes[2][index] < 0 ? -1 : 1];
      cut();
    }),
  );
  function cut() {
    const scene = axis < 0 ? null : bench.scene;
    const at =
      scene && exact !== undefined
        ? exact - scene.centre[axis]
        : (slider.valueAsNumber / 500 - 1) * (scene?.reach[axis] ?? 0);
    if (scene) slider.valueAsNumber = 500 * (at / scene.reach[axis] + 1);
    // A little to one side, since round places tend to have faces in them.
    bench.plane = scene && [...[0, 1, 2].map((index) => (index === axis ? sign : 0)), sign * at - 3e-5 * scene.radius];
    typed.value = scene ? bench.units.length(scene.centre[axis] + at) : "";
    axes.forEach((toggle, index) => (toggle.ariaPressed = String(index === axis)));
    slider.disabled = flip.disabled = typed.disabled = axis < 0;
    bench.redraw();
  }
  fill(find("#axes", HTMLElement), axes);
  slider.oninput = () => ((exact = undefined), cut());
  typed.onchange = () => (
    (exact = [Number(bench.units.read("length", typed.value.trim()))].find(Number.isFinite) ?? exact),
    cut()
  );
  flip.onclick = () => ((sign = -sign), cut());
  bench.addEventListener("state", cut);
}
