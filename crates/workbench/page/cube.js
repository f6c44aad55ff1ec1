// The view cube: each side that is seen turns the camera to itself.

import { dot, moved } from "./camera.js";
import { drawn } from "./overlay.js";

const NAMES = ["Left", "Right", "Front", "Back", "Bottom", "Top"];
/** Half a side, in pixels. */
const HALF = 21;

/** @param {import("./workbench.js").Workbench} bench @param {number} width Of the pane */
export function cube(bench, width) {
  const [right, up, eye] = bench.camera.axes;
  const unit = (/** @type {number} */ axis, sign = 1) => [0, 0, 0].with(axis % 3, sign);
  const flat = (/** @type {number[]} */ point) => [width - 44 + HALF * dot(point, right), 44 - HALF * dot(point, up)];
  return NAMES.flatMap((name, index) => {
    const axis = index >> 1;
    const normal = unit(axis, index % 2 ? 1 : -1);
    if (dot(normal, eye) < 0.01) return [];
    const corner = (/** @type {number[]} */ [a, b]) => flat(moved(moved(normal, unit(axis + 1), a), unit(axis + 2), b));
    const corners = [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ].map(corner);
    const [side, [x, y]] = [drawn("g", { class: "cube", "data-side": name }), flat(normal)];
    const look = { x, y, "font-size": 8.5, "text-anchor": "middle", "dominant-baseline": "central", fill: "#5d6b7a" };
    side.append(drawn("path", { d: `M${corners.join(" ")}z`, fill: "#fffd", stroke: "#8b98a6" }));
    if (dot(normal, eye) > 0.4) side.append(drawn("text", look, name));
    side.addEventListener("pointerdown", () => (bench.camera.face(normal), bench.fit()));
    return [side];
  });
}
