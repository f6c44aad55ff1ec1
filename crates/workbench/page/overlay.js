// What is drawn flat over a pane: the axes, where the tool comes from, and rings round what is unexplained.

import { dot, moved } from "./camera.js";
import { direction } from "./format.js";
import { STRIDE } from "./scene.js";

/** @import {Camera} from "./camera.js" */
/** @import {Scene} from "./scene.js" */

/** @typedef {{at: number[], towards: number[]}} Approach The tool comes to a point from a direction. */

/** More would hide the part. */
const MOST_MARKS = 12;
/** A radius, in pixels. */
const RING = 14;
const AXES = ["#c8372d", "#2c8a3c", "#2563c9"];

/** @param {string} tag @param {Record<string, string | number>} attributes */
export function drawn(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** @param {Scene} scene @param {Scene["faces"]} faces */
function pointsOf(scene, faces) {
  return faces.flatMap((face) => [...new Set(face.corners)].map((corner) => scene.point(corner)));
}

/** @param {number[][]} points @param {number[]} along */
function reach(points, along) {
  return points.reduce((far, point) => Math.max(far, dot(point, along)), points.length > 0 ? -Infinity : 0);
}

/** Of the box round them. @param {number[][]} points */
function middleOf(points) {
  const axis = (/** @type {number} */ index, /** @type {number} */ sign) => [0, 0, 0].with(index, sign);
  return [0, 1, 2].map((index) => (reach(points, axis(index, 1)) - reach(points, axis(index, -1))) / 2);
}

/**
 * The middle of some faces, how far they reach from it, and the way that they look on the whole, if they have one.
 * @param {Scene} scene @param {Scene["faces"]} faces
 */
export function extentOf(scene, faces) {
  const points = pointsOf(scene, faces);
  const middle = middleOf(points);
  const radius = points.reduce((far, point) => Math.max(far, Math.hypot(...moved(point, middle, -1))), 0);
  const normals = faces.flatMap(({ corners, cells }) =>
    [...corners].map((corner) =>
      [3, 4, 5].map((part) => scene.points[STRIDE * corner + part] * (scene.cells[cells[0]].material ? 1 : -1)),
    ),
  );
  const sum = normals.reduce((sum, normal) => moved(sum, normal, 1 / normals.length), [0, 0, 0]);
  return {
    middle,
    radius,
    normal: Math.hypot(...sum) > 0.3 ? sum.map((part) => part / Math.hypot(...sum)) : undefined,
  };
}

/**
 * A set-up's origin with its axes, and the tool over its work.
 * @param {Camera} camera @param {number[]} size @param {ReturnType<typeof import("./steps.js").marks>} marks
 */
export function workMarks(camera, size, { origin, axes, cutter }) {
  const flat = (/** @type {number[]} */ point) => moved(camera.project(point), size, 0.5);
  const arms = axes.flatMap((axis, index) => {
    const [tip, name] = [30, 39].map((pixels) => flat(moved(origin, axis, pixels / camera.scale)));
    return [
      drawn("path", { d: `M${flat(origin)} ${tip}`, stroke: AXES[index], "stroke-width": 2.5 }),
      label(name, "XYZ"[index], AXES[index]),
    ];
  });
  const [cx, cy] = flat(origin);
  const tool =
    cutter &&
    drawn("path", {
      class: "cutter",
      d: `M${flat(cutter.tip)} ${flat(moved(cutter.tip, cutter.towards, cutter.length))}`,
      stroke: "#39465599",
      "stroke-width": Math.max(3, cutter.diameter * camera.scale),
      "stroke-linecap": "butt",
    });
  return [
    tool,
    ...arms,
    drawn("circle", { cx, cy, r: 4, class: "origin", fill: "#fff", stroke: "#000", "stroke-width": 1.5 }),
  ];
}

/**
 * An arrow for each of some features, at the mouth of what it removes.
 * @param {Scene} scene @param {number} view @param {number[]} features
 */
export function approaches(scene, view, features) {
  return features.slice(0, MOST_MARKS).flatMap((feature) => {
    const { directions = [], split = false } = scene.views[view].document.features[feature].machining ?? {};
    const owned = (/** @type {number} */ cell) => scene.cells[cell].owners[view].includes(feature);
    const skin = directions.length > 0 ? scene.faces.filter(({ cells }) => owned(cells[0]) !== owned(cells[1])) : [];
    const points = pointsOf(scene, skin);
    const middle = middleOf(points);
    const used = points.length > 0 ? directions.slice(0, split ? undefined : 1) : [];
    return used.map((towards) => ({
      at: moved(middle, towards, reach(points, towards) - dot(middle, towards)),
      towards,
    }));
  });
}

/**
 * A point on each of the largest cells that a view leaves unexplained, which may be tiny or hidden.
 * @param {Scene} scene @param {number} view
 */
export function gaps(scene, view) {
  const { adds, document } = scene.views[view];
  const wrong = [...scene.cells.entries()].filter(
    ([, { material, owners }]) => material !== (adds[owners[view].at(-1) ?? -1] ?? false),
  );
  const largest = wrong
    .sort((a, b) => b[1].volume - a[1].volume)
    .slice(0, document.unexplained.length > 0 ? MOST_MARKS : 0);
  return largest.map(([cell]) => {
    const points = pointsOf(
      scene,
      scene.faces.filter(({ cells }) => cells.includes(cell)),
    );
    const middle = middleOf(points);
    const apart = (/** @type {number[]} */ point) => Math.hypot(...moved(point, middle, -1));
    return points.reduce((best, point) => (apart(point) < apart(best) ? point : best), points[0] ?? middle);
  });
}

/** @param {number[]} at @param {string} text @param {string} fill */
function label([x, y], text, fill) {
  const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
  return drawn("text", { x, y, fill, "text-anchor": "middle", "dominant-baseline": "central", ...halo }, text);
}

/** @param {Camera} camera @param {number[]} size @param {Approach[]} arrows @param {number[][]} rings */
export function overlay(camera, [width, height], arrows, rings) {
  const [right, up] = camera.axes;
  const corner = [36, height - 36];
  const axes = AXES.flatMap((stroke, axis) => {
    const along = [right[axis], -up[axis]];
    const line = drawn("path", { d: `M${corner} ${moved(corner, along, 20)}`, stroke, "stroke-width": 2 });
    return Math.hypot(...along) < 0.2 ? [] : [line, label(moved(corner, along, 28), "XYZ"[axis], stroke)];
  });
  const ink = "#0f4f96";
  const tools = arrows.flatMap(({ at, towards }, index) => {
    const tip = moved(camera.project(at), [width, height], 0.5);
    const along = [dot(towards, right), -dot(towards, up)];
    const seen = Math.hypot(...along);
    const isFirst = arrows.findIndex((other) => direction(other.towards) === direction(towards)) === index;
    const name = isFirst
      ? [label(seen < 0.25 ? moved(tip, [0, -1], 14) : moved(tip, along, 46 + 10 / seen), direction(towards), ink)]
      : [];
    if (seen < 0.25) return [drawn("circle", { cx: tip[0], cy: tip[1], r: 4, fill: ink, stroke: "#fff" }), ...name];
    const [neck, across] = [moved(tip, along, 11 / seen), [along[1] / seen, -along[0] / seen]];
    const head = [neck, moved(neck, across, 3.5), tip, moved(neck, across, -3.5), neck];
    const d = `M${moved(tip, along, 46)} ${head.join(" ")}`;
    return [drawn("path", { d, class: "tool", fill: ink, stroke: ink, "stroke-width": 2 }), ...name];
  });
  const centres = rings.map((at) => moved(camera.project(at), [width, height], 0.5));
  const marks = centres
    .filter((centre, index) =>
      centres.slice(0, index).every((other) => Math.hypot(...moved(centre, other, -1)) > 2 * RING),
    )
    .map(([cx, cy]) =>
      drawn("circle", { cx, cy, r: RING, class: "gap", fill: "none", stroke: "#e22c2c", "stroke-width": 2 }),
    );
  return [...axes, ...marks, ...tools];
}
