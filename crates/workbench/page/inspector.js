// What is chosen: its sizes, to edit; how it is made; what it is in the other views; and the cells that were picked.

import { classes } from "./api.js";
import { button, fill, find, h, span, terms } from "./dom.js";
import { counted, directions, quoted, words } from "./format.js";
import { chips } from "./messages.js";

/** @import {Feature} from "./api.js" */
/** @import {Editor} from "./editing.js" */
/** @import {Workbench} from "./workbench.js" */

/**
 * @typedef {{key: string, label: string, value: string, settings: (typed: string) => string[]}} Field
 *   It turns what was typed into the words of a `set` operation.
 */

/** A label and its input. @param {string} label @param {HTMLInputElement | HTMLSelectElement} input */
export function labelled(label, input) {
  return [h("label", { htmlFor: (input.id = `field-${input.name}`) }, label), input];
}

export class Inspector {
  element = find("#inspector", HTMLElement);
  /** Whether it holds something typed, which a new revision must not wipe. */
  held = false;

  /** @param {Workbench} bench @param {Editor | null} editor None in a report */
  constructor(bench, editor) {
    this.bench = bench;
    this.editor = editor;
    bench.addEventListener("choice", () => this.release());
    bench.addEventListener("state", () =>
      this.held && this.part === bench.state?.name ? this.#cells() : this.release(),
    );
  }

  /** Shows what is chosen afresh. The field that had the focus keeps it. */
  release() {
    const focused = this.element.querySelector("input:focus")?.id;
    this.held = false;
    this.#fill();
    if (focused)
      this.element
        .querySelectorAll("input")
        .forEach((input) => input.id === focused && (input.focus(), input.select()));
  }

  #fill() {
    const { state, choice } = this.bench;
    const document = state?.views[choice.view];
    const features = document?.features.filter(({ name }) => choice.features.includes(name)) ?? [];
    this.part = state?.name;
    this.#cells();
    if (!document) fill(this.element);
    else if (features.length > 0) fill(this.element, this.#features(document, features), this.#counterparts());
    else if (choice.topic === "unexplained") fill(this.element, this.#unexplained(document), this.#counterparts());
    else if (choice.topic === "parameters") fill(this.element, this.#parameters(document));
    else {
      fill(
        this.element,
        h("h3", {}, "Nothing chosen"),
        h("p", {}, "Click a face or a feature to see what it is in the other view."),
        terms([
          ["Drag", "orbit"],
          ["Right-drag", "pan"],
          ["Wheel", "zoom"],
          ["Ctrl-click", "choose several"],
        ]),
      );
    }
  }

  /** @param {import("./api.js").View} document @param {Feature[]} features */
  #features({ view, findings, patterns }, features) {
    const [{ units }, [first], names] = [this.bench, features, features.map(({ name }) => name)];
    const alike = features.every((feature) => feature.class === first.class);
    const setting = (/** @type {string} */ key, /** @type {string} */ value) =>
      names.map((name) => `${quoted(`${name}.${key}`)}=${quoted(value)}`);
    /** @type {Field[]} */
    const sizes = Object.keys(first.parameters)
      .filter((key) => alike && features.every((one) => key in one.parameters))
      .map((key) => {
        const values = new Set(features.map((feature) => units.parameter(key, feature.parameters[key])));
        return {
          key,
          label: units.label(key),
          value: values.size === 1 ? [...values][0] : "",
          settings: (typed) => setting(key, units.read(key, typed)),
        };
      });
    // A recognised feature's axes and fixed shape are lists of numbers that nobody would type.
    const texts = Object.entries(features.length === 1 ? { ...first.placement, ...first.attributes } : {})
      .filter(([key]) => key !== "axes" && key !== "shape")
      .map(([key, value]) => ({
        key,
        label: words(key),
        value,
        settings: (/** @type {string} */ typed) => setting(key, typed),
      }));
    const remove = button(
      "Remove",
      () => this.editor?.apply(view, `remove ${names.map(quoted).join(" ")}`, { settled: () => this.release() }),
      "danger",
    );
    const form = this.#form(view, [...sizes, ...texts], remove);
    if (this.editor) this.#lockDerived(form, view, first.class);
    const machining = features.length === 1 ? first.machining : undefined;
    const pattern = patterns.find(({ members }) => names.every((name) => members.includes(name)));
    const found = findings.filter((finding) => names.some((name) => finding.features.includes(name)));
    return [
      h("h2", {}, features.length === 1 ? first.name : counted(features.length, "feature")),
      h("p", { className: "soft" }, `${alike ? `${words(first.class)}, ` : ""}in the ${view} view`),
      form,
      ...found.map((finding) =>
        h("p", { className: "caution" }, `⚠ ${words(finding.kind)}: ${units.finding(finding)}`),
      ),
      terms([
        ["pattern", pattern && `${pattern.kind} of ${pattern.members.length}: ${units.sizes(pattern.parameters)}`],
        [
          "largest tool",
          machining?.tool && `${units.tool(machining.tool)}, ${units.length(machining.tool.depth)} deep`,
        ],
        ["reached from", machining && (directions(machining) || span("alarm", "no tool reaches it"))],
        ["set-up", machining?.setups.join(" and ")],
        ["removes", machining && units.volume(machining.volume)],
        ["after", chips(this.bench, view, machining?.after ?? [])],
      ]),
    ];
  }

  /**
   * A parameter that its class works out cannot be set.
   * @param {HTMLFormElement} form @param {string} view @param {string} kind
   */
  async #lockDerived(form, view, kind) {
    const parameters = (await classes(view)).find(({ name }) => name === kind)?.parameters ?? {};
    for (const input of form.querySelectorAll("input"))
      input.readOnly = String(parameters[input.name]).startsWith("is ");
  }

  /** @param {import("./api.js").View} document */
  #parameters({ view, parameters = {}, constraints = [] }) {
    const fields = Object.entries(parameters).map(([key, value]) => ({
      key,
      label: key,
      value: String(value),
      settings: (/** @type {string} */ typed) => [`${key}=${quoted(typed)}`],
    }));
    return [
      h("h2", {}, "Parameters"),
      h("p", { className: "soft" }, `of the ${view} view; lengths are in mm`),
      this.#form(view, fields, null),
      terms(constraints.map(({ name, rule }) => [name, h("code", {}, rule)])),
    ];
  }

  /** @param {import("./api.js").View} document */
  #unexplained({ view, unexplained }) {
    return [
      h("h2", { className: "alarm" }, "Unexplained"),
      h("p", {}, `No class of the ${view} view accounts for what is red.`),
      terms(unexplained.map(({ volume }, index) => [`region ${index + 1}`, this.bench.units.volume(volume)])),
    ];
  }

  /**
   * The edit is based on the revision that the form shows.
   * @param {string} view @param {Field[]} fields @param {HTMLElement | null} more
   */
  #form(view, fields, more) {
    const [{ editor }, base] = [this, this.bench.state?.revision];
    const inputs = fields.map(({ key, value }) =>
      h("input", {
        name: key,
        value,
        placeholder: "various",
        readOnly: !editor,
        autocomplete: "off",
        spellcheck: false,
      }),
    );
    const isDirty = (/** @type {number} */ index) => ![fields[index].value, ""].includes(inputs[index].value.trim());
    const apply = h("button", { className: "primary", disabled: true }, "Apply");
    const form = h(
      "form",
      {},
      h(
        "div",
        { className: "fields" },
        inputs.flatMap((input, index) => labelled(fields[index].label, input)),
      ),
      editor && h("div", { className: "actions" }, fields.length > 0 && apply, more),
    );
    form.oninput = () => {
      this.held = inputs.map((input, index) => input.classList.toggle("dirty", isDirty(index))).includes(true);
      apply.disabled = !this.held;
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      const settings = fields.flatMap((field, index) =>
        isDirty(index) ? field.settings(inputs[index].value.trim()) : [],
      );
      if (settings.length > 0)
        editor?.apply(view, `set ${settings.join(" ")}`, { base, settled: () => form.isConnected && this.release() });
    };
    return form;
  }

  #counterparts() {
    const { state, choice, counterparts } = this.bench;
    return (state?.views ?? []).flatMap(({ view, features }, index) => {
      const names = [...(counterparts?.features[index] ?? [])]
        .sort((a, b) => a - b)
        .map((feature) => features[feature].name);
      const content = names.length > 0 ? chips(this.bench, view, names) : "no feature";
      return index === choice.view
        ? []
        : [h("h3", {}, `In the ${view} view`), h("p", { className: "counterparts" }, content)];
    });
  }

  #cells() {
    const { scene, choice, units } = this.bench;
    const owned = choice.cells.filter((cell) => cell > 0).flatMap((cell) => scene?.cells[cell] ?? []);
    fill(
      find("#cells", HTMLElement),
      owned.flatMap(({ material, volume, owners }) => [
        h("h3", {}, `Cell of ${material ? "material" : "air"} `, span("volume", units.volume(volume))),
        terms(
          (scene?.views ?? []).map(({ document: { view, features } }, index) => [
            view,
            owners[index].length > 0
              ? chips(
                  this.bench,
                  view,
                  owners[index].map((owner) => features[owner].name),
                )
              : "no owner",
          ]),
        ),
      ]),
    );
  }
}
