// What is under the pointer.

import { dot } from "./camera.js";
import { STRIDE } from "./scene.js";

/** @import {Camera} from "./camera.js" */
/** @import {Paint} from "./look.js" */
/** @import {Scene} from "./scene.js" */

/**
 * Every face along the line of sight, the nearest first, each with the point and the cell on the eye's side of it.
 * @param {Scene} scene @param {Camera} camera @param {number[]} pixels
 */
function crossings(scene, camera, pixels) {
  const [[right, up, eye], through, { points }] = [camera.axes, camera.unproject(pixels), scene];
  const along = (/** @type {number[]} */ axis) => {
    const level = dot(through, axis);
    return Float64Array.from(
      { length: points.length / STRIDE },
      (_, i) =>
        points[STRIDE * i] * axis[0] + points[STRIDE * i + 1] * axis[1] + points[STRIDE * i + 2] * axis[2] - level,
    );
  };
  const [x, y, z] = [along(right), along(up), along(eye)];
  const found = [];
  for (const [face, { corners, cells }] of scene.faces.entries()) {
    for (let i = 0; i < corners.length; i += 3) {
      const [a, b, c] = [corners[i], corners[i + 1], corners[i + 2]];
      const [u, v, w] = [x[b] * y[c] - x[c] * y[b], x[c] * y[a] - x[a] * y[c], x[a] * y[b] - x[b] * y[a]];
      const area = u + v + w;
      if (area === 0 || u * area < 0 || v * area < 0 || w * area < 0) continue;
      const height = (u * z[a] + v * z[b] + w * z[c]) / area;
      found.push({
        face,
        height,
        near: cells[area > 0 ? 1 : 0],
        point: through.map((part, axis) => part + height * eye[axis]),
      });
    }
  }
  return found.sort((a, b) => b.height - a.height);
}

/**
 * A face with its paint and the cells to tell of, or only a cell where the section's cut face is picked.
 * @param {Scene} scene @param {(Paint | null)[]} paints @param {Camera} camera @param {number[] | null} section
 * @param {number[]} pixels
 * @returns {{face: number, paint: Paint | null, cells: number[], point: number[]} | null}
 */
export function pick(scene, paints, camera, section, pixels) {
  const kept = crossings(scene, camera, pixels).filter(({ point }) => !section || dot(point, section) <= section[3]);
  const seen = kept.flatMap((hit) => {
    const paint = paints[hit.face];
    return paint ? [{ ...hit, paint }] : [];
  });
  const opaque = seen.find(({ paint }) => paint.finish !== "glass");
  if (section && opaque && opaque.near === opaque.paint.cell)
    return { face: -1, paint: null, cells: [kept[0].near], point: [] };
  // The closure faces of what is chosen would be in the way of picking anything inside it.
  const hit = seen.find(({ paint }) => paint.finish !== "glass" || !paint.lit) ?? seen[0];
  if (!hit) return null;
  const cells = hit.paint.finish === "glass" ? [hit.paint.cell] : scene.faces[hit.face].cells;
  return { face: hit.face, paint: hit.paint, cells, point: hit.point };
}
