// How each face is drawn, which the owner lists of the cells on its two sides decide.

/** @import {Scene} from "./scene.js" */

/**
 * @typedef {"solid" | "lines" | "glass"} Finish A face in lines hides other lines, but is not seen itself.
 * @typedef {{finish: Finish, colour: number[], feature: number, lit: boolean, rank: number, cell: number}} Paint
 *   Its feature is -1 for what is unexplained, and its cell is the one that it is the skin of.
 * @typedef {{lines: boolean, removals: boolean, interactions: boolean}} Display
 * @typedef {{own: boolean, features: Set<number>, faces: Set<number>, cells: Set<number>, picked: number,
 *   base: Set<number>}} Emphasis
 *   What is chosen, if the view is its `own`, or else what corresponds to that. Some of the faces are of the `base`.
 */

/** @typedef {{done: number[], latest: number[]}} Moment The features that are made so far, and those being made. */

/** @param {number[]} from @param {number[]} to @param {number} share */
export function mixed(from, to, share) {
  return from.map((part, i) => part + (to[i] - part) * share);
}

/**
 * @param {Scene} scene @param {number} view @param {Display} display @param {Emphasis} emphasis
 * @param {Moment | null} moment None for the finished part
 * @returns {(Paint | null)[]} For each face
 */
export function paints(scene, view, display, emphasis, moment) {
  const { adds, colours, order } = scene.views[view];
  const { chosen, interaction, unexplained } = scene.palette;
  const [done, finished, latest] = [new Set(moment?.done ?? order), moment === null, new Set(moment?.latest)];
  const owners = scene.cells.map((cell) => cell.owners[view].filter((feature) => done.has(feature)));
  const filled = owners.map((list) => adds[list.at(-1) ?? -1] ?? false);
  const solid = scene.cells.map((cell, index) => (finished ? cell.material : filled[index]));
  const isChosen = (/** @type {number} */ feature) =>
    (emphasis.own && emphasis.features.has(feature)) || latest.has(feature);

  /** The later features that overlap in a cell: those that cut it, or those that fill it besides the base. */
  const overlapping = owners.map((list, cell) => {
    const others = list.findLastIndex((feature) => adds[feature] !== filled[cell]);
    return list.slice(others + 1).filter((feature) => feature > 0);
  });

  /** @param {number} face @param {number} cell @param {number} air @returns {Paint} */
  function boundary(face, cell, air) {
    const makers = scene.between(view, owners[cell], owners[air]);
    const feature = makers.find(isChosen) ?? makers.find((one) => emphasis.features.has(one)) ?? makers[0] ?? -1;
    const picked = scene.faces[face].surface === scene.faces[emphasis.picked]?.surface;
    const meant = isChosen(feature) || emphasis.faces.has(face);

    const lit = meant && (picked || display.lines || !emphasis.base.has(face));
    const related = meant || (feature > 0 && emphasis.features.has(feature));
    const interacts = display.interactions && overlapping[cell].length > 1;
    let colour = feature < 0 ? unexplained : interacts ? interaction : colours[feature];
    if (lit) colour = feature < 0 ? mixed(unexplained, chosen, 0.4) : chosen;
    else if (related && feature >= 0) colour = mixed(chosen, [255, 255, 255], 0.6);
    if (picked && lit) colour = mixed(colour, [255, 235, 60], 0.4);
    const finish = display.lines && !lit && !interacts && feature >= 0 ? "lines" : "solid";
    return { finish, colour, feature, lit: lit || feature < 0, rank: 0, cell };
  }

  /** What a cell of air is shown as, if at all. The higher rank colours the face between two. */
  const glass = owners.map((list, cell) => {
    /** @param {number} rank @param {number[]} colour @param {number} feature @returns {Paint} */
    const paint = (rank, colour, feature) => ({ finish: "glass", colour, feature, lit: rank === 1, rank, cell });
    const cuts = overlapping[cell];
    if (solid[cell] || (!filled[cell] && cuts.length === 0)) return null;
    if (filled[cell]) return paint(3, unexplained, -1);
    const removed = list.some((feature) => adds[feature]);
    const ours = cuts.find(isChosen) ?? (!emphasis.own && emphasis.cells.has(cell) ? cuts[0] : undefined);
    const shown = display.interactions || display.removals || cuts.filter(isChosen).length > 1;
    if (shown && removed && cuts.length > 1) return paint(2, interaction, ours ?? cuts[0]);
    if (ours !== undefined) return paint(1, chosen, ours);
    return display.removals && removed ? paint(0, colours[cuts[0]], cuts[0]) : null;
  });

  return scene.faces.map(({ cells: [behind, front] }, face) => {
    if (solid[behind] !== solid[front])
      return solid[behind] ? boundary(face, behind, front) : boundary(face, front, behind);
    const [a, b] = [glass[behind], glass[front]];
    if (!a || !b) return a ?? b;
    return a.rank === b.rank && a.feature === b.feature ? null : a.rank > b.rank ? a : b;
  });
}
