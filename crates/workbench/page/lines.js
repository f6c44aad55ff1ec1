// The lines of a picture: edges, silhouettes and the outline of a section.

import { mixed } from "./look.js";
import { STRIDE } from "./scene.js";

/** @import {Finish, Paint} from "./look.js" */
/** @import {Scene} from "./scene.js" */

/** @typedef {Record<Finish, number[]>} Lines By the finish of the faces that they bound.
 *  Nine numbers for each chord: its two ends, and its colour. */

const INK = [30, 38, 48];

/** @param {Paint} paint */
function colourOf(paint) {
  return paint.finish === "glass" ? mixed(paint.colour, INK, 0.3) : paint.lit ? mixed(paint.colour, INK, 0.7) : INK;
}

/**
 * An edge shows unless it only divides one surface of one colour.
 * @param {Scene} scene @param {(Paint | null)[]} paints
 */
export function edges(scene, paints) {
  /** @type {Lines} */
  const lines = { solid: [], lines: [], glass: [] };
  for (const { faces, points } of scene.edges) {
    for (const translucent of [false, true]) {
      const sides = faces.flatMap((face) => {
        const paint = paints[face];
        return paint && (paint.finish === "glass") === translucent
          ? [{ paint, surface: scene.faces[face].surface }]
          : [];
      });
      const [a, b] = sides;
      if (!a || (sides.length === 2 && a.surface === b.surface && String(a.paint.colour) === String(b.paint.colour)))
        continue;
      const { paint } =
        sides.find((side) => side.paint.lit) ?? sides.find((side) => side.paint.finish === "solid") ?? a;
      const [into, colour] = [lines[paint.finish], colourOf(paint)];
      for (let i = 0; i + 3 < points.length; i += 3) {
        for (let part = i; part < i + 6; part++) into.push(points[part]);
        into.push(colour[0], colour[1], colour[2]);
      }
      break;
    }
  }
  return lines;
}

/**
 * Adds the chords along which a plane's equation, over the places or the normals of a face's points, is zero.
 * @param {Scene} scene @param {Uint32Array} corners @param {0 | 3} part @param {number[]} plane
 * @param {Paint} paint @param {Lines} lines
 */
function contour({ points }, corners, part, [x, y, z, level], paint, lines) {
  const [into, colour] = [lines[paint.finish], colourOf(paint)];
  const value = (/** @type {number} */ at) =>
    points[at + part] * x + points[at + part + 1] * y + points[at + part + 2] * z - level;
  for (let i = 0; i < corners.length; i += 3) {
    const before = into.length;
    for (let side = 0; side < 3; side++) {
      const from = STRIDE * corners[i + side];
      const to = STRIDE * corners[i + ((side + 1) % 3)];
      const a = value(from);
      const b = value(to);
      if (a > 0 === b > 0) continue;
      for (let axis = 0; axis < 3; axis++)
        into.push(points[from + axis] + ((points[to + axis] - points[from + axis]) * a) / (a - b));
    }
    if (into.length > before) into.push(...colour);
  }
}

/**
 * The lines that depend on where the eye and the section are.
 * @param {Scene} scene @param {(Paint | null)[]} paints @param {number[]} eye @param {number[] | null} section
 */
export function contours(scene, paints, eye, section) {
  /** @type {Lines} */
  const lines = { solid: [], lines: [], glass: [] };
  scene.faces.forEach(({ corners, curved }, face) => {
    const paint = paints[face];
    // The margin keeps out a face that is seen edge on all over.
    if (paint && curved) contour(scene, corners, 3, [...eye, 1e-4], paint, lines);
    if (paint && section) contour(scene, corners, 0, section, paint, lines);
  });
  return lines;
}
