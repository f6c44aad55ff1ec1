// Where a new feature starts: at the point that was picked on a flat face, or else in the middle of the base's top.

import { dot, moved } from "./camera.js";
import { number } from "./format.js";
import { STRIDE } from "./scene.js";

/** @import {Feature, FeatureClass} from "./api.js" */
/** @import {Scene} from "./scene.js" */

/** @typedef {{face: number, point: number[]}} Spot Where a face was picked, or -1. */

/** For each of a base's axes: the sides of a block, the lesser first, and the datum across it. */
const AXES = [
  { key: "x", sides: ["left", "right"], datum: "yz" },
  { key: "y", sides: ["front", "back"], datum: "xz" },
  { key: "z", sides: ["bottom", "top"], datum: "xy" },
];

/** @param {Feature} feature */
function frame({ shape: [{ origin, x, z } = { origin: [0, 0, 0], x: [1, 0, 0], z: [0, 0, 1] }] }) {
  return {
    origin,
    axes: [x, [0, 1, 2].map((i) => z[(i + 1) % 3] * x[(i + 2) % 3] - z[(i + 2) % 3] * x[(i + 1) % 3]), z],
  };
}

/**
 * The face that was picked, if it has a name to attach to.
 * @param {Scene} scene @param {number} view @param {Spot} spot
 */
export function picked(scene, view, { face, point }) {
  const maker = face < 0 ? undefined : scene.makers(view, face)?.[0];
  if (maker === undefined) return null;
  const [{ corners, cells, curved }, host] = [scene.faces[face], scene.views[view].document.features[maker]];
  const normal = [3, 4, 5].map(
    (part) => scene.points[STRIDE * corners[0] + part] * (scene.cells[cells[0]].material ? 1 : -1),
  );
  const along = frame(host).axes.map((axis) => dot(axis, normal));
  const [axis, adds] = [along.findIndex((share) => Math.abs(share) > 0.9999), host.nature === "additive"];
  // The walls of a cut look inwards.
  const wall = AXES[axis]?.sides[Number(along[axis] > 0 === adds)];
  const flat = axis === 2 && !adds ? (host.family === "hole" ? "bottom" : "floor") : wall;
  const name = curved ? "diameter" in host.parameters && "side" : flat;
  return name ? { on: `${host.name}.${name}`, curved, normal, point: moved(point, scene.centre, 1) } : null;
}

/**
 * Values for the settings that place a feature of a class.
 * @param {Scene} scene @param {number} view @param {Spot} spot @param {FeatureClass} kind
 * @returns {Map<string, string>}
 */
export function placing(scene, view, spot, kind) {
  const base = scene.views[view].document.features[0];
  const [{ origin, axes }, { length, width }] = [frame(base), base.parameters];
  const isBlock = length !== undefined && width !== undefined;
  const middle = isBlock ? moved(moved(origin, axes[0], length / 2), axes[1], width / 2) : origin;
  const host = picked(scene, view, spot);
  const { on, normal, point } = (host?.curved ? null : host) ?? {
    on: `${base.name}.top`,
    normal: axes[2],
    point: middle,
  };
  const facing = axes.map((axis) => dot(axis, normal));
  const up = facing.map(Math.abs).indexOf(Math.max(...facing.map(Math.abs)));
  const [across, along] = [0, 1, 2].filter((axis) => axis !== up);
  const side = (/** @type {number} */ axis, /** @type {boolean} */ greater) =>
    `${base.name}.${AXES[axis].sides[Number(greater)]}`;
  const ends = { start: side(along, false), entry: side(along, false), end: side(along, true) };
  const cut = { top: on, bottom: side(up, facing[up] < 0), side: side(across, false), front: side(across, false) };
  const faces = { ...ends, ...(kind.nature === "additive" ? { bottom: on } : cut) };
  // Where a class lists no positions, it takes those that its attachments leave free.
  const held = [["top"], ["start", "entry"], ["side", "front"]].filter((keys) =>
    keys.some((key) => kind.attach.includes(key)),
  );
  const free = kind.position.length || (held.length > 0 ? 3 - held.length : 0);
  const settings = new Map([...kind.needs, ...kind.attach].map((key) => [key, ""]));
  for (const [key, face] of Object.entries(faces)) if (kind.attach.includes(key)) settings.set(key, face);
  for (const axis of [across, along].slice(0, free)) {
    const from = isBlock ? side(axis, false) : `${base.name}.${AXES[axis].datum}`;
    settings.set(AXES[axis].key, `${number(dot(moved(point, origin, -1), axes[axis]), 1)} from ${from}`);
  }
  return free > 1 ? settings.set("turn", "") : settings;
}
