// A parallel projection with z up, which both panes share.

/** @import {Scene} from "./scene.js" */

/** @param {number[]} a @param {number[]} b */
export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** `from` and so much of `along`. @param {number[]} from @param {number[]} along @param {number} amount */
export function moved(from, along, amount) {
  return from.map((part, axis) => part + along[axis] * amount);
}

const QUARTER = Math.PI / 2;

/** Each has the eye's turn about z from the front, and its height, in radians. @type {Record<string, number[]>} */
export const SIDES = {
  Iso: [0.61, 0.61],
  Top: [0, QUARTER],
  Front: [0, 0],
  Right: [QUARTER, 0],
  Bottom: [0, -QUARTER],
};

export class Camera {
  angles = SIDES.Iso;
  /** The point in the middle of a pane. */
  target = [0, 0, 0];
  /** Pixels to the millimetre. */
  scale = 1;
  /** Whether it is as `fit` left it, and so should be fitted again when a pane's size changes. */
  fitted = true;

  /** Right, up, and towards the eye. */
  get axes() {
    const [[sinTurn, sinLift], [cosTurn, cosLift]] = [this.angles.map(Math.sin), this.angles.map(Math.cos)];
    return [
      [cosTurn, sinTurn, 0],
      [-sinTurn * sinLift, cosTurn * sinLift, cosLift],
      [sinTurn * cosLift, -cosTurn * cosLift, sinLift],
    ];
  }

  /** Pixels right of and below the middle of a pane. @param {number[]} point */
  project(point) {
    const [[right, up], offset] = [this.axes, moved(point, this.target, -1)];
    return [dot(offset, right) * this.scale, -dot(offset, up) * this.scale];
  }

  /** A point that is seen at such pixels. @param {number[]} pixels */
  unproject([x, y]) {
    const [right, up] = this.axes;
    return moved(moved(this.target, right, x / this.scale), up, -y / this.scale);
  }

  /** @param {number[]} pixels */
  orbit([x, y]) {
    this.angles = [this.angles[0] - x / 120, Math.max(-QUARTER, Math.min(QUARTER, this.angles[1] + y / 120))];
    this.fitted = false;
  }

  /** @param {number[]} pixels */
  pan([x, y]) {
    this.target = this.unproject([-x, -y]);
    this.fitted = false;
  }

  /** What is at the pixels stays there. @param {number} factor @param {number[]} pixels @param {Scene} scene */
  zoom(factor, [x, y], scene) {
    this.pan([-x, -y]);
    this.scale = Math.max(10, Math.min(1e6, this.scale * factor * scene.radius)) / scene.radius;
    this.pan([x, y]);
  }

  /** Looks from a direction; or, if `askew`, from beside it, so that depths show. @param {number[]} from */
  face(from, askew = false) {
    const lean = askew ? [0.4, -0.55, 0.45] : [0, 0, 0];
    const [x, y, z] = moved(lean, from, 1 - dot(lean, from));
    this.angles = [Math.hypot(x, y) < 1e-9 ? 0 : Math.atan2(x, -y), Math.atan2(z, Math.hypot(x, y))];
  }

  /** @param {Scene} scene @param {number[]} size Of a pane, in pixels */
  fit({ work: { low, high } }, size) {
    const half = high.map((part, axis) => (part - low[axis]) / 2);
    const reach = this.axes.map((axis) => dot(axis.map(Math.abs), half));
    this.scale = 0.45 * Math.min(size[0] / reach[0], size[1] / reach[1]) || 1;
    this.target = moved(low, half, 1).map((part) => part || 0);
    this.fitted = true;
  }
}
