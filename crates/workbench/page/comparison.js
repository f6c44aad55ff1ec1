// Two forms of a part, old beside new: the faces that only one of them has are coloured.

import { dot, moved } from "./camera.js";

/** @import {Paint} from "./look.js" */
/** @import {Face, Scene} from "./scene.js" */

/** @typedef {{scene: Scene, title: string, colour: number[], own: Set<number>}} Side `own` are the faces that differ. */
/** @typedef {{face: Face, indices: number[], low: number[], high: number[]}} Whole A face of the part, in its box. */

export const [OLD, NEW] = [
  [226, 84, 72],
  [52, 178, 92],
];
const SAME = [205, 210, 216];
/** In millimetres. */
const CLOSE = 1e-4;

/** Cells cut the faces of the part into pieces. @param {Scene} scene */
function wholes(scene) {
  /** @type {Map<string, Whole>} */
  const found = new Map();
  scene.faces.forEach((face, index) => {
    if (scene.cells[face.cells[0]].material === scene.cells[face.cells[1]].material) return;
    const name = face.key ?? `on ${face.surface}`;
    const whole = found.get(name) ?? { face, indices: [], low: [], high: [] };
    const box = scene.box([face]);
    whole.low = box.low.map((part, axis) => Math.min(part, whole.low[axis] ?? part));
    whole.high = box.high.map((part, axis) => Math.max(part, whole.high[axis] ?? part));
    whole.indices.push(index);
    found.set(name, whole);
  });
  return [...found.values()];
}

/**
 * Planes and cylinders are alike if they share some of one surface. Others are told by their boxes.
 * @param {Whole} a @param {Whole} b @param {number} slack For what triangles leave out
 */
function isAlike(a, b, slack) {
  if (Math.abs((a.face.radius ?? 0) - (b.face.radius ?? 0)) > CLOSE || !a.face.axis !== !b.face.axis) return false;
  if (!a.face.axis || !b.face.axis)
    return Math.hypot(...moved(a.low, b.low, -1)) < slack && Math.hypot(...moved(a.high, b.high, -1)) < slack;
  const [[from, along], [to, towards]] = [a.face.axis, b.face.axis];
  const apart = moved(to, from, -1);
  const distance = a.face.radius ? Math.hypot(...moved(apart, along, -dot(apart, along))) : Math.abs(dot(apart, along));
  const meets = a.low.every((low, axis) => low < b.high[axis] + slack && b.low[axis] < a.high[axis] + slack);
  return meets && distance < CLOSE && Math.abs(dot(along, towards)) > 1 - 1e-9;
}

/** @param {Scene[]} scenes The old and the new, about one centre @param {string[]} titles @returns {Side[]} */
export function compared(scenes, titles) {
  const [both, slack] = [scenes.map(wholes), 2e-3 * scenes[1].radius];
  return scenes.map((scene, side) => {
    const lone = both[side].filter((one) => !both[1 - side].some((other) => isAlike(one, other, slack)));
    return { scene, title: titles[side], colour: [OLD, NEW][side], own: new Set(lone.flatMap((one) => one.indices)) };
  });
}

/** @param {Side} side @returns {(Paint | null)[]} For each face */
export function comparedPaints({ scene, colour, own }) {
  return scene.faces.map(({ cells }, face) => {
    const [solid, lit] = [cells.filter((cell) => scene.cells[cell].material), own.has(face)];
    return solid.length === 1
      ? { finish: "solid", colour: lit ? colour : SAME, feature: 0, lit, rank: 0, cell: solid[0] }
      : null;
  });
}
