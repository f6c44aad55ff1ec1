// What the parts of the page share: the part, the camera, and what is chosen.

import { Camera, moved, SIDES } from "./camera.js";
import { compared } from "./comparison.js";
import { fill, find } from "./dom.js";
import { Units } from "./format.js";
import { extentOf, gaps } from "./overlay.js";
import { Pane } from "./pane.js";
import { Scene } from "./scene.js";

/** @import {State} from "./api.js" */

/**
 * @typedef {object} Choice
 * @property {number} view
 * @property {string[]} features By name, so that they stay chosen through an edit
 * @property {"" | "unexplained" | "parameters"} topic What is chosen, if no features are
 * @property {number} face The face that was picked, or -1
 * @property {number[]} cells The cells that were picked
 * @property {number[]} point Where that was
 */

/** @typedef {ReturnType<typeof import("./picking.js").pick>} Hit */

/** @type {Choice} */
const NOTHING = { view: 0, features: [], topic: "", face: -1, cells: [], point: [] };

/** It sends `state` when there is a new part or revision, or new units, and `choice` when something else is chosen. */
export class Workbench extends EventTarget {
  /** @type {State | null} */
  state = null;
  /** @type {Scene | null} */
  scene = null;
  camera = new Camera();
  units = new Units("mm");
  /** @type {import("./look.js").Display} */
  display = { lines: false, removals: false, interactions: false };
  /** The section plane: what is beyond it is cut away. @type {number[] | null} */
  plane = null;
  choice = NOTHING;
  /** @type {ReturnType<Scene["counterparts"]> | null} */
  counterparts = null;
  /** @type {(view: number) => void} */
  onAdd = () => {};
  /** @type {import("./api.js").Plan | null} */
  plan = null;
  /** The keys of the faces that are not drawn. @type {Set<string | undefined>} */
  hidden = new Set();
  /** The real state, while another is shown for a look. @type {State | null} */
  #real = null;
  /** The old part and the new, while they are compared. @type {import("./comparison.js").Side[] | null} */
  sides = null;
  /** Takes picks instead of their choosing something. @type {((view: number, hit: Hit) => void) | null} */
  onPick = null;
  #lit = NOTHING;
  #frame = 0;

  constructor() {
    super();
    /** @type {Pane[]} */
    this.panes = [new Pane(this, "design"), new Pane(this, "manufacturing")];
    fill(
      find("#panes", HTMLElement),
      this.panes.map((pane) => pane.element),
    );
  }

  get isTrial() {
    return this.#real !== null;
  }

  /**
   * Shows a state that the part is not in, beside the real one.
   * @param {State} other @param {boolean} isOlder @param {string[]} titles Of the old and the new
   */
  try(other, isOlder, titles) {
    const real = this.#real ?? this.state;
    if (!real) return;
    const [old, now] = isOlder ? [other, { ...real, edited: other.edited }] : [real, other];
    this.show(now, real, (scene) => compared([new Scene(old.scene, old.views, scene.centre), scene], titles));
  }

  /** Goes back to the real state. */
  leave() {
    if (this.#real) this.show(this.#real);
  }

  /** @param {import("./api.js").Plan | null} plan */
  setPlan(plan) {
    this.plan = plan;
    this.panes.forEach((pane) => pane.isPlanned && (pane.rebuild(), pane.repaint()));
    this.dispatchEvent(new Event("plan"));
  }

  /** Hides the faces of what is chosen, or all the others, or none. @param {"chosen" | "others" | "none"} which */
  hide(which) {
    const own = new Set([...(this.counterparts?.faces ?? [])].map((face) => this.scene?.faces[face].key));
    const others = (this.scene?.faces ?? []).map(({ key }) => key).filter((key) => own.size > 0 && !own.has(key));
    this.hidden = new Set(which === "none" ? [] : which === "others" ? others : [...this.hidden, ...own]);
    this.hidden.delete(undefined);
    find("#unhide", HTMLButtonElement).disabled = this.hidden.size === 0;
    if (which === "chosen") this.choose({});
    else this.repaint();
  }

  /** Chooses something, and turns the camera to it. @param {Partial<Choice>} choice @param {number[]} [numbers] Of the faces that are meant */
  visit(choice, numbers = []) {
    this.choose(choice, undefined, true);
    const { scene, camera } = this;
    const named = scene?.faces.filter(({ key }) => numbers.some((number) => key === `#${number}`)) ?? [];
    const faces =
      named.length > 0 ? named : [...(this.counterparts?.faces ?? [])].flatMap((face) => scene?.faces[face] ?? []);
    if (!scene) return;
    // What is unexplained need not have a face on the part.
    const gap = this.choice.topic === "unexplained" ? gaps(scene, this.choice.view)[0] : undefined;
    if (!gap && faces.length === 0) return;
    const { middle, radius, normal } =
      gap && faces.length === 0 ? { middle: gap, radius: 0, normal: undefined } : extentOf(scene, faces);
    const first = scene.views[this.choice.view].document.features.find(({ name }) => name === this.choice.features[0]);
    const access = first?.machining?.directions[0];
    camera.face((named.length > 0 ? (normal ?? access) : (access ?? normal)) ?? [0, 0, 1], true);
    const scale =
      (0.4 * Math.min(...this.panes[0].size.map((side, axis) => side || this.panes[1].size[axis]))) /
      Math.max(radius, Math.hypot(...moved(scene.work.high, scene.work.low, -1)) / 8);
    Object.assign(camera, { target: middle, scale, fitted: false });
    this.redraw();
  }

  /** @param {State} state @param {State | null} [real] @param {(scene: Scene) => Workbench["sides"]} [compare] */
  show(state, real = null, compare) {
    if (!real) document.querySelectorAll(".notice.trial").forEach((notice) => notice.remove());
    if (state.name !== this.state?.name) this.hidden = new Set();
    find("#unhide", HTMLButtonElement).disabled = this.hidden.size === 0;
    [this.#real, this.plan] = [real, state.plan ?? null];
    const [scene, old] = [new Scene(state.scene, state.views), state.name === this.state?.name ? this.scene : null];
    // Points are measured from the middle of the scene, which an edit can move.
    this.camera.target = this.camera.target.map(
      (part, axis) => part + (old ? old.centre[axis] - scene.centre[axis] : 0),
    );
    const { view, features, topic } = this.choice;
    const kept = old && old.views[view]?.document.view === state.views[view]?.view;
    this.choice = kept
      ? { ...NOTHING, view, topic, features: features.filter((name) => scene.views[view].indices.has(name)) }
      : NOTHING;
    [this.state, this.scene, this.sides] = [state, scene, compare?.(scene) ?? null];
    document.title = `${state.name} · refeature`;
    if (!old) {
      this.camera.angles = SIDES.Iso;
      this.panes.forEach((pane) => (pane.list.element.scrollTop = 0));
    }
    if (!old || this.camera.fitted) this.fit();
    this.rebuild();
  }

  rebuild() {
    this.panes.forEach((pane) => pane.rebuild());
    this.repaint();
    this.dispatchEvent(new Event("state"));
  }

  repaint(choice = this.choice) {
    const { scene } = this;
    this.#lit = choice;
    const indices = choice.features.flatMap((name) => scene?.views[choice.view].indices.get(name) ?? []);
    this.counterparts = scene && scene.counterparts(choice.view, new Set(indices), choice.topic === "unexplained");
    this.panes.forEach((pane) => pane.repaint());
  }

  redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      this.panes.forEach((pane) => pane.draw());
      // For tests and benchmarks to wait on.
      if (this.state) Object.assign(document.body.dataset, { part: this.state.name, drawn: this.state.revision });
    });
  }

  fit() {
    if (this.scene) this.camera.fit(this.scene, this.panes[this.panes[0].element.hidden ? 1 : 0].size);
    this.redraw();
  }

  /** @param {number} view @returns {import("./look.js").Emphasis} */
  emphasis(view, counterparts = this.counterparts) {
    const { faces = new Set(), base = new Set(), cells = new Set(), features = [] } = counterparts ?? {};
    return {
      own: view === this.#lit.view,
      features: features[view] ?? new Set(),
      faces,
      cells,
      picked: this.#lit.face,
      base,
    };
  }

  /**
   * With Ctrl, ⌘ or Shift held, features join those that are chosen, or leave them.
   * @param {Partial<Choice>} choice @param {MouseEvent | KeyboardEvent} [event]
   */
  choose(choice, event, isVisit = false) {
    const [old, now] = [this.choice, { ...NOTHING, ...choice }];
    if (event && (event.ctrlKey || event.metaKey || event.shiftKey) && old.view === now.view) {
      const leaves = now.features.every((name) => old.features.includes(name));
      now.features = leaves
        ? old.features.filter((name) => !now.features.includes(name))
        : [...old.features, ...now.features];
    }
    this.choice = {
      ...now,
      features: [...new Set(now.features)].filter((name) => this.scene?.views[now.view].indices.has(name)),
    };
    this.repaint();
    // A finding's or a tolerance's row stays under the pointer.
    this.panes.forEach(({ list }) => (isVisit && list.element.contains(document.activeElement)) || list.reveal());
    this.dispatchEvent(new Event("choice"));
  }

  /** @param {string} view By its name @param {string[]} features */
  chooseIn(view, features) {
    const index = this.state?.views.findIndex((open) => open.view === view) ?? -1;
    if (index >= 0) this.choose({ view: index, features });
  }

  /**
   * Lights the features of a violation up, and leaves alone the form that caused it.
   * @param {string} view @param {string[]} features
   */
  blame(view, features) {
    const index = this.state?.views.findIndex((open) => open.view === view) ?? -1;
    if (index >= 0) this.repaint({ ...NOTHING, view: index, features });
  }

  /** @param {number} view @param {Hit} hit @param {MouseEvent} event */
  picked(view, hit, event) {
    if (this.isTrial) return;
    if (this.onPick) return this.onPick(view, hit);
    const feature = hit?.paint && this.state?.views[view].features[hit.paint.feature];
    const topic = hit?.paint && !feature ? "unexplained" : "";
    const where = hit ? { face: hit.face, cells: hit.cells, point: hit.point } : {};
    this.choose({ view, topic, features: feature ? [feature.name] : [], ...where }, event);
  }
}
