// The controls for looking: camera, display, section and units.

import { SIDES } from "./camera.js";
import { button, fill, find, swatch } from "./dom.js";
import { Units } from "./format.js";

/** @import {Workbench} from "./workbench.js" */

/** Whether a key is meant for a field. @param {KeyboardEvent} event */
export function isTyping({ target }) {
  return target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type !== "range");
}

/** @param {Workbench} bench */
export function toolbar(bench) {
  const side = (/** @type {string} */ name) => button(name, () => ((bench.camera.angles = SIDES[name]), bench.fit()));
  fill(find("#sides", HTMLElement), Object.keys(SIDES).map(side));
  find("#fit", HTMLElement).onclick = () => bench.fit();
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
      entries.flatMap(([meaning, colour]) => [swatch(colour), meaning]),
    );
  });
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") bench.choose({});
    if (isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    const control = new Map([
      ["f", "#fit"],
      ["l", "#lines"],
      ["r", "#removals"],
      ["i", "#interactions"],
    ]).get(event.key);
    if (control) find(control, HTMLElement).click();
  });
  section(bench);
}

/** @param {Workbench} bench */
function section(bench) {
  const [slider, flip] = [find("#cut", HTMLInputElement), find("#flip", HTMLButtonElement)];
  let [axis, sign] = [-1, 1];
  const axes = [..."XYZ"].map((name, index) =>
    button(name, () => {
      // The half that is nearer the eye goes.
      [axis, sign] = [axis === index ? -1 : index, bench.camera.axes[2][index] < 0 ? -1 : 1];
      cut();
    }),
  );
  function cut() {
    const scene = axis < 0 ? null : bench.scene;
    const at = (slider.valueAsNumber / 500 - 1) * (scene?.reach[axis] ?? 0);
    // A little to one side, since round places tend to have faces in them.
    bench.plane = scene && [...[0, 1, 2].map((index) => (index === axis ? sign : 0)), sign * at - 3e-5 * scene.radius];
    find("#cut-at", HTMLOutputElement).value = scene
      ? `${"XYZ"[axis]} ${bench.units.length(scene.centre[axis] + at)}`
      : "";
    axes.forEach((toggle, index) => (toggle.ariaPressed = String(index === axis)));
    slider.disabled = flip.disabled = axis < 0;
    bench.redraw();
  }
  fill(find("#axes", HTMLElement), axes);
  slider.oninput = cut;
  flip.onclick = () => ((sign = -sign), cut());
  bench.addEventListener("state", cut);
}
