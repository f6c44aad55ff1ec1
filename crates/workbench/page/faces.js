// The face that is picked: how far it is from the one picked before, and pushing or resizing it.

import { dot, moved } from "./camera.js";
import { fill, find, h, labelled, span, terms } from "./dom.js";
import { number, quoted } from "./format.js";

/** @import {Face} from "./scene.js" */
/** @import {Workbench} from "./workbench.js" */

/** The angle between two planes or axes, and their distance if they are parallel. @param {Face} a @param {Face} b */
function measured(a, b) {
  if (!a.axis || !b.axis) return {};
  const [plane, other] = a.radius ? [b, a] : [a, b];
  const [[from, along], [to, towards]] = [plane.axis ?? a.axis, other.axis ?? b.axis];
  const [apart, isMixed] = [moved(to, from, -1), !a.radius !== !b.radius];
  const between = (Math.acos(Math.min(1, Math.abs(dot(along, towards)))) * 180) / Math.PI;
  const angle = isMixed ? 90 - between : between;
  const distance = plane.radius ? Math.hypot(...moved(apart, along, -dot(apart, along))) : Math.abs(dot(apart, along));
  return angle < 0.001 ? { distance } : { angle };
}

/** @param {Workbench} bench @param {import("./editing.js").Editor | null} editor None in a report */
export function faces(bench, editor) {
  /** @type {Face | undefined} */
  let earlier;
  const show = () => {
    const { scene, choice, units, state } = bench;
    const face = scene?.faces[choice.face];
    const before = earlier && earlier.key !== face?.key && scene?.faces.includes(earlier) ? earlier : undefined;
    earlier = face?.key ? face : undefined;
    if (!face?.key || !state) return void fill(find("#face", HTMLElement));
    const [{ key = "", radius }, { distance, angle }] = [face, before ? measured(before, face) : {}];
    const size = radius ? (face.axis ? "diameter" : "radius") : face.axis ? "push" : "";
    const value = radius ? units.length(size === "diameter" ? 2 * radius : radius) : "";
    const input = h("input", {
      name: `face-${size}`,
      value,
      placeholder: "+ adds",
      readOnly: !editor,
      autocomplete: "off",
    });
    const form = h(
      "form",
      {},
      h("div", { className: "fields" }, labelled(units.label(size), input), editor && h("button", {}, "Preview")),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      const amount = quoted(units.read(size, input.value.trim()));
      const operation = radius ? `set ${quoted(`${key}.${size}`)}=${amount}` : `push ${quoted(key)} ${amount}`;
      if (input.value.trim()) editor?.preview(state.views[choice.view].view, operation);
    };
    fill(
      find("#face", HTMLElement),
      h("h3", {}, "Face ", span("volume", key)),
      terms([
        [`distance to ${before?.key}`, distance !== undefined && `${units.length(distance)} ${units.symbol}`],
        [`angle to ${before?.key}`, angle !== undefined && `${number(angle, 3)}°`],
      ]),
      size !== "" && (editor || radius) ? form : null,
    );
  };
  bench.addEventListener("choice", show);
  bench.addEventListener("state", show);
}
