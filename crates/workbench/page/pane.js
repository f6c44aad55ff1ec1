// One view: its picture, the slider that makes it feature by feature, and its list.

import { comparedPaints } from "./comparison.js";
import { cube } from "./cube.js";
import { button, fill, h, offer, span } from "./dom.js";
import { counted, words } from "./format.js";
import { List } from "./list.js";
import { paints } from "./look.js";
import { approaches, drawn, gaps, overlay, workMarks } from "./overlay.js";
import { pick } from "./picking.js";
import { Renderer } from "./renderer.js";
import { marks, stepCaption, stepRows, steps } from "./steps.js";

/** @import {Workbench} from "./workbench.js" */

/** A pointer that moves less than so many pixels clicks. */
const STILL = 4;

export class Pane {
  /** The index of its view. */
  view = 0;
  /** @type {Renderer | null} */
  #renderer = null;
  /** @type {(import("./look.js").Paint | null)[]} */
  #paints = [];
  /** @type {import("./overlay.js").Approach[]} */
  #arrows = [];
  /** @type {number[][]} */
  #gaps = [];
  #playing = 0;
  /** @type {ReturnType<typeof marks> | null} */
  #marks = null;
  /** The set-up that the camera was last turned to. */
  #turnedTo = 0;
  /** Whether it lists the plan's operations, and not the features. */
  isPlanned = false;

  /** @param {Workbench} bench @param {string} wanted The view to show, if the part has it */
  constructor(bench, wanted) {
    this.bench = bench;
    this.wanted = wanted;
    this.list = new List(bench);
    this.views = h("select", {
      ariaLabel: "View",
      onchange: () => ((this.wanted = this.views.value), bench.rebuild()),
    });
    this.verdict = span("verdict");
    this.canvas = h("canvas");
    this.overlay = drawn("svg", {});
    this.caption = h("output");
    this.stage = h("div", { className: "stage" }, this.canvas, this.overlay, this.caption);
    this.slider = h("input", { type: "range", min: "1", ariaLabel: "Features made", oninput: () => this.#step(false) });
    this.play = Object.assign(
      button("▶", () => this.#step(!this.#playing)),
      { title: "Play from stock to part" },
    );
    const tab = (/** @type {string} */ name) =>
      button(name, () => ((this.isPlanned = name === "Plan"), this.rebuild(), this.repaint()));
    this.tabs = span("group", ["Features", "Plan"].map(tab));
    const search = h("input", {
      type: "search",
      placeholder: "Find",
      ariaLabel: "Find",
      oninput: () => this.list.find(search.value),
    });
    this.widen = Object.assign(
      button("⤢", () => this.#widen(), "widen"),
      { title: "Full width, or both panes again (1, 2)", ariaLabel: "Full width" },
    );
    const shut = Object.assign(
      button("✕", () => bench.panes.find((pane) => pane !== this)?.widen.click(), "shut"),
      { title: "Close this pane", ariaLabel: "Close pane" },
    );
    this.element = h(
      "section",
      { className: "pane" },
      h(
        "header",
        {},
        this.views,
        this.verdict,
        Object.assign(
          button("+ Add", () => bench.onAdd(this.view), "served add"),
          { title: "Add a feature", ariaLabel: "Add feature" },
        ),
        this.widen,
        shut,
      ),
      this.stage,
      h("div", { className: "player" }, this.play, this.slider, this.tabs, search),
      this.list.element,
    );
    this.#start();
    this.#listen();
  }

  #widen() {
    const other = this.bench.panes.find((pane) => pane !== this);
    if (other) [other.element.hidden, this.element.hidden] = [!other.element.hidden, false];
    this.widen.ariaPressed = String(other?.element.hidden);
    if (other) other.widen.ariaPressed = "false";
    this.bench.repaint();
  }

  #start() {
    const gl = this.canvas.getContext("webgl2", { stencil: true });
    this.#renderer = gl && new Renderer(gl);
    if (!gl)
      this.stage.append(h("p", {}, "This browser has no WebGL2, so it cannot draw the part. The lists still work."));
  }

  get size() {
    return [this.stage.clientWidth, this.stage.clientHeight];
  }

  /** Takes in a new scene, or new units. */
  rebuild() {
    const { scene, units } = this.bench;
    if (!scene) return;
    const names = scene.views.map((view) => view.document.view);
    const other = names.findIndex((name) => this.bench.panes.every((pane) => pane.wanted !== name));
    this.view = names.includes(this.wanted) ? names.indexOf(this.wanted) : Math.max(other, 0);
    const { view, features, consistent, stale, unexplained } = scene.views[this.view].document;
    offer(this.views, names, view);
    this.element.dataset.view = view;
    const left = units.volume(unexplained.reduce((sum, region) => sum + region.volume, 0));
    const wrong = stale ? "stale" : unexplained.length > 0 ? `${left} unexplained` : "invalid";
    fill(
      this.verdict,
      consistent ? span("good", "✓ exact") : span("alarm", wrong),
      span("soft", ` · ${counted(features.length, "feature")}`),
    );
    this.#pause();
    this.tabs.hidden = view !== "manufacturing";
    this.isPlanned &&= !this.tabs.hidden;
    [...this.tabs.children].forEach((tab, index) => (tab.ariaPressed = String(index === Number(this.isPlanned))));
    // A plan goes from the stock through every operation to the finished part.
    this.slider.value = this.slider.max = String(this.isPlanned ? steps(this.bench.plan).length + 2 : features.length);
    [this.#gaps, this.#turnedTo] = [gaps(scene, this.view), 0];
    const go = (/** @type {number} */ index) => ((this.slider.value = String(index + 2)), this.#step(false));
    if (this.isPlanned) this.list.show(["work", "cutter", "", "minutes"], stepRows(this.bench, this.view, go));
    else this.list.rebuild(this.view);
  }

  /** What is made at the slider's place, and a caption for it. @param {import("./scene.js").Scene} scene */
  #moment(scene) {
    const [made, { order, document, indices }] = [this.slider.valueAsNumber, scene.views[this.view]];
    const [all, finished] = [this.isPlanned ? steps(this.bench.plan) : [], this.slider.value === this.slider.max];
    const step = finished ? undefined : all[made - 2];
    if (finished || made < 2)
      return {
        moment: finished ? null : { done: [0], latest: [] },
        caption: finished ? "" : document.features[0].name,
      };
    if (!step) {
      const [latest, { name, class: kind, machining }] = [order[made - 1], document.features[order[made - 1]]];
      const caption = `${made - 1}/${order.length - 1} ${name}: ${machining?.setups.length ? `set-up ${machining.setups.at(-1)}` : words(kind)}`;
      return { moment: { done: order.slice(0, made), latest: [latest] }, caption };
    }
    const own = (/** @type {typeof step} */ { operation }) =>
      operation.features.flatMap((name) => indices.get(name) ?? []);
    const done = all
      .slice(0, made - 1)
      .filter((one) => one === step || one.operation.kind !== "spot")
      .flatMap(own);
    const caption = stepCaption(this.bench, step);
    return { moment: { done: [0, ...done], latest: own(step) }, caption, step };
  }

  /** Of a comparison. A pane that is alone shows the new part. */
  get #side() {
    const { sides, panes } = this.bench;
    return sides?.[this === panes[0] && !panes[1].element.hidden ? 0 : 1];
  }

  /** Takes in a new choice, or a new way to display it. */
  repaint() {
    const { scene, display, hidden, camera } = this.bench;
    if (!scene) return;
    const side = this.#side;
    if (side) {
      [this.caption.value, this.#arrows, this.#marks] = [side.title, [], null];
      this.caption.style.color = `rgb(${side.colour.map((part) => 0.7 * part).join(" ")})`;
      this.#renderer?.show(side.scene, comparedPaints(side));
      return this.bench.redraw();
    }
    this.caption.style.color = "";
    const { moment, caption, step } = this.#moment(scene);
    // In an operation's picture, only what that works on is lit.
    const emphasis = this.bench.emphasis(this.view, step ? null : undefined);
    this.caption.value = caption;
    this.#paints = paints(scene, this.view, display, emphasis, moment).map((paint, face) =>
      hidden.has(scene.faces[face].key) ? null : paint,
    );
    this.#arrows = approaches(scene, this.view, moment?.latest ?? [...emphasis.features]);
    this.#marks = step ? marks(step, scene.centre, this.#arrows[0]?.at) : null;
    if (step) this.#arrows = [];
    if (step && step.place !== this.#turnedTo) {
      this.#turnedTo = step.place;
      camera.face(step.setup.z, true);
      this.bench.fit();
    }
    this.list.markStep(step ? this.slider.valueAsNumber - 2 : -1);
    this.#renderer?.show(scene, this.#paints);
    this.list.mark(emphasis);
    this.bench.redraw();
  }

  draw() {
    const [width, height] = this.size.map((pixels) => Math.max(1, Math.round(pixels * devicePixelRatio)));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.#renderer?.draw(this.bench.camera, this.bench.plane);
    const work = this.#marks ? workMarks(this.bench.camera, this.size, this.#marks) : [];
    fill(
      this.overlay,
      overlay(this.bench.camera, this.size, this.#arrows, this.#side ? [] : this.#gaps),
      work,
      cube(this.bench, this.size[0]),
    );
  }

  /** @param {number} count Of steps, or back */
  advance(count) {
    this.slider.valueAsNumber += count;
    this.#step(false);
  }

  #pause() {
    clearInterval(this.#playing);
    this.#playing = 0;
    this.play.textContent = "▶";
  }

  /** @param {boolean} plays */
  #step(plays) {
    const { slider } = this;
    this.#pause();
    if (plays) {
      if (slider.value === slider.max) slider.value = "1";
      this.play.textContent = "❚❚";
      this.#playing = window.setInterval(
        () => {
          slider.stepUp();
          if (slider.value === slider.max) this.#pause();
          this.repaint();
        },
        Math.max(120, Math.min(700, 15000 / Number(slider.max))),
      );
    }
    this.repaint();
  }

  /** From the middle of the picture. @param {MouseEvent} event */
  #pixels(event) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  #listen() {
    const { canvas, bench } = this;
    /** @type {{last: number[], dragged: boolean, pans: boolean} | null} */
    let held = null;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      held = { last: this.#pixels(event), dragged: false, pans: event.button !== 0 || event.shiftKey };
    };
    canvas.onpointermove = (event) => {
      if (!held || !event.isPrimary) return;
      const now = this.#pixels(event);
      const by = [now[0] - held.last[0], now[1] - held.last[1]];
      if (!held.dragged && Math.hypot(...by) < STILL) return;
      bench.camera[held.pans ? "pan" : "orbit"](by);
      held = { ...held, last: now, dragged: true };
      bench.redraw();
    };
    canvas.onpointerup = (event) => {
      if (held && !held.dragged && event.button === 0 && bench.scene) {
        bench.picked(this.view, pick(bench.scene, this.#paints, bench.camera, bench.plane, this.#pixels(event)), event);
      }
      held = null;
    };
    canvas.onpointercancel = () => (held = null);
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        if (bench.scene)
          bench.camera.zoom(
            Math.exp(-event.deltaY / (event.deltaMode === 0 ? 600 : 18)),
            this.#pixels(event),
            bench.scene,
          );
        bench.redraw();
      },
      { passive: false },
    );
    // A browser gives a lost context back only to a page that asks for it so.
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => (this.#start(), this.repaint()));
    new ResizeObserver(() => (bench.camera.fitted ? bench.fit() : bench.redraw())).observe(this.stage);
  }
}
