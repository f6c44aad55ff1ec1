// The cellular model as the server sends it, and what its owner lists say.

/** @import {View} from "./api.js" */

/**
 * @typedef {{volume: number, material: boolean, owners: number[][]}} Cell
 * @typedef {{centre: number[], palette: Record<"chosen" | "interaction" | "unexplained", number[]>,
 *   views: {colours: number[][], order: number[]}[], cells: Cell[],
 *   faces: ({cells: number[], surface: number, triangles: number} & Handle)[],
 *   edges: {faces: number[], points: number}[],
 *   points: string, triangles: string, chords: string}} Encoded
 * @typedef {{key?: string, axis?: number[][], radius?: number}} Handle
 *   Of a face of the part: its name in an operation, a point and the normal of a plane or the axis of a cylinder, and a radius.
 * @typedef {{cells: number[], surface: number, corners: Uint32Array, curved: boolean} & Handle} Face
 *   Its cells are the one behind it and the one that its normal points into. It has three corners for each triangle.
 */

/** The floats of one point: its place, then its normal. */
export const STRIDE = 6;

/** @param {string} base64 */
function bytes(base64) {
  const text = atob(base64);
  const decoded = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) decoded[i] = text.charCodeAt(i);
  return decoded.buffer;
}

export class Scene {
  /** @param {Encoded} encoded @param {View[]} documents @param {number[]} centre What points are measured from */
  constructor(encoded, documents, centre = encoded.centre) {
    this.centre = centre;
    this.palette = encoded.palette;
    this.cells = encoded.cells;
    this.views = encoded.views.map((view, index) => ({
      ...view,
      document: documents[index],
      adds: documents[index].features.map((feature) => feature.nature === "additive"),
      indices: new Map(documents[index].features.map((feature, place) => [feature.name, place])),
    }));
    const points = (this.points = new Float32Array(bytes(encoded.points)));
    const [triangles, chords] = [new Uint32Array(bytes(encoded.triangles)), new Float32Array(bytes(encoded.chords))];
    if (centre !== encoded.centre) {
      const shift = (/** @type {number} */ i) => encoded.centre[i % 3] - centre[i % 3];
      points.forEach((_, i) => (points[i] += i % STRIDE < 3 ? shift(i) : 0));
      chords.forEach((_, i) => (chords[i] += shift(i)));
    }
    let [corner, chord] = [0, 0];
    /** @type {Face[]} */
    this.faces = encoded.faces.map(({ cells, surface, triangles: count, ...handle }) => {
      const corners = triangles.subarray(corner, (corner += 3 * count));
      const turns = (/** @type {number} */ i, /** @type {number} */ part) =>
        points[STRIDE * i + part] !== points[STRIDE * corners[0] + part];
      return {
        ...handle,
        cells,
        surface,
        corners,
        curved: corners.some((i) => turns(i, 3) || turns(i, 4) || turns(i, 5)),
      };
    });
    this.edges = encoded.edges.map(({ faces, points: count }) => ({
      faces,
      points: chords.subarray(chord, (chord += 3 * count)),
    }));
    /** The box round everything has its middle at the origin, and reaches so far along each axis. */
    this.reach = [0, 0, 0];
    for (let i = 0; i < points.length; i += STRIDE) {
      for (let axis = 0; axis < 3; axis++) this.reach[axis] = Math.max(this.reach[axis], Math.abs(points[i + axis]));
    }
    this.radius = Math.hypot(...this.reach) || 1;
    // A cut may reach far beyond the stock.
    const isWork = (/** @type {Cell} */ { material, owners }) => material || owners.some((list) => list[0] === 0);
    this.work = this.box(this.faces.filter(({ cells }) => cells.some((cell) => isWork(this.cells[cell]))));
  }

  /** @param {Face[]} faces */
  box(faces) {
    const [low, high] = [Array(3).fill(Infinity), Array(3).fill(-Infinity)];
    for (const { corners } of faces) {
      for (let i = 0; i < 3 * corners.length; i++) {
        const [axis, value] = [i % 3, this.points[STRIDE * corners[(i / 3) | 0] + (i % 3)]];
        if (value < low[axis]) low[axis] = value;
        if (value > high[axis]) high[axis] = value;
      }
    }
    return { low, high };
  }

  /** @param {number} corner */
  point(corner) {
    return [this.points[STRIDE * corner], this.points[STRIDE * corner + 1], this.points[STRIDE * corner + 2]];
  }

  /**
   * The features that end on a face from the side that their natures demand.
   * @param {number} view
   * @param {number[]} inside The owners of the material on one side
   * @param {number[]} outside The owners of the air on the other
   */
  between(view, inside, outside) {
    const { adds } = this.views[view];
    const added = inside.filter((feature) => adds[feature] && !outside.includes(feature));
    return [...added, ...outside.filter((feature) => !adds[feature] && !inside.includes(feature))].sort(
      (a, b) => a - b,
    );
  }

  /**
   * The features that make a face of the finished part; null if it is no such face.
   * @param {number} view @param {number} face
   */
  makers(view, face) {
    const [behind, front] = this.faces[face].cells.map((cell) => this.cells[cell]);
    if (behind.material === front.material) return null;
    const [inside, outside] = behind.material ? [behind, front] : [front, behind];
    return this.between(view, inside.owners[view], outside.owners[view]);
  }

  /**
   * What some features of a view are in all views: the faces that they make, the cells that they empty, and for each
   * view the features that make those faces. Features that make no face are matched by the cells instead.
   * @param {number} view @param {Set<number>} features @param {boolean} unexplained Whether that is meant too
   */
  counterparts(view, features, unexplained) {
    const ours = (/** @type {number[] | null} */ makers) =>
      makers && (makers.some((feature) => features.has(feature)) || (unexplained && makers.length === 0));
    const faces = new Set([...this.faces.keys()].filter((face) => ours(this.makers(view, face))));
    const cuts = (/** @type {number} */ of, /** @type {number} */ cell) =>
      this.cells[cell].material ? [] : this.cells[cell].owners[of].filter((feature) => !this.views[of].adds[feature]);
    const cells = new Set(
      [...this.cells.keys()].filter((cell) => cuts(view, cell).some((feature) => features.has(feature))),
    );
    const inView = (/** @type {number} */ of) =>
      faces.size > 0
        ? [...faces].flatMap((face) => this.makers(of, face) ?? [])
        : [...cells].flatMap((cell) => cuts(of, cell));
    // The base is most of the part, so its faces are told apart, to stand out less.
    const ofBase = (/** @type {number} */ face) => this.makers(view, face)?.findLast((one) => features.has(one)) === 0;
    return {
      faces,
      base: new Set([...faces].filter(ofBase)),
      cells,
      features: this.views.map((_, of) => (of === view ? features : new Set(inView(of)))),
    };
  }
}
