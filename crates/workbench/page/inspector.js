// What is chosen: its sizes, to edit; how it is made; what it is in the other views; and the cells that were picked.

import { dot } from "./camera.js";
import { CHOICES, decisions } from "./decisions.js";
import { button, fill, find, h, labelled, offer, span, terms } from "./dom.js";
import { counted, direction, directions, quoted, words } from "./format.js";
import { chips, dismiss, notify } from "./messages.js";
import { reclassing } from "./reclassing.js";

/** @import {Feature} from "./api.js" */
/** @import {Editor} from "./editing.js" */
/** @import {Workbench} from "./workbench.js" */

/**
 * @typedef {{key: string, label: string, value: string, expression?: string,
 *   settings: (typed: string) => string[]}} Field
 *   It turns what was typed into the words of a `set` operation.
 */

/** @param {string} key */
export const isPosition = (key) => ["x", "y", "z"].includes(key);

export class Inspector {
  element = find("#inspector", HTMLElement);
  /** Whether it holds something typed, which a new revision must not wipe. */
  held = false;
  /** It comes with the plan, later than the rest. */
  #setup = span("");

  /** @param {Workbench} bench @param {Editor | null} editor None in a report @param {import("./plan.js").Job} job */
  constructor(bench, editor, job) {
    this.bench = bench;
    this.job = job;
    this.editor = editor;
    bench.addEventListener("choice", () => this.release());
    bench.addEventListener("plan", () => this.#showSetups());
    bench.addEventListener("state", () => {
      // What was typed in one unit must not be read in another.
      const isSame = this.part === bench.state?.name && this.units === bench.units;
      void (this.held && isSame ? this.#cells() : this.release());
    });
  }

  /**
   * Shows what is chosen afresh. The field that had the focus keeps it.
   * @param {Map<string, string>} [sent] What each field held when the form was sent. What was typed since is kept
   */
  release(sent) {
    const inputs = () => [...this.element.querySelectorAll("input")];
    const focused = this.element.querySelector("input:focus")?.id;
    const typed = new Map(
      inputs()
        .filter(({ id, value }) => sent?.has(id) && sent.get(id) !== value)
        .map(({ id, value }) => [id, value]),
    );
    [this.held, this.bench.onPick] = [false, null];
    this.#fill();
    for (const input of inputs()) {
      input.value = typed.get(input.id) ?? input.value;
      if (input.id === focused) input.focus();
      if (input.id === focused && !typed.has(input.id)) input.select();
      if (typed.has(input.id)) input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  #fill() {
    const { state, choice } = this.bench;
    const document = state?.views[choice.view];
    const features = document?.features.filter(({ name }) => choice.features.includes(name)) ?? [];
    this.part = state?.name;
    this.units = this.bench.units;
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
        h("p", {}, "Click one face and then another to measure between them."),
      );
    }
  }

  /** @param {import("./api.js").View} document @param {Feature[]} features */
  #features(document, features) {
    const { view, findings, patterns, annotations = [] } = document;
    const [{ units }, [first], names] = [this.bench, features, features.map(({ name }) => name)];
    const alike = features.every((feature) => feature.class === first.class);
    const setting = (/** @type {string} */ key, /** @type {string} */ value) =>
      names.map((name) => `${quoted(`${name}.${key}`)}=${quoted(value)}`);
    const isPocket = ["pocket", "passage"].includes(first.family) && !("diameter" in first.parameters);
    const radii = isPocket ? ["corner_radius", ...(first.family === "pocket" ? ["floor_radius"] : [])] : [];
    /** @type {Field[]} */
    const sizes = [...new Set([...Object.keys(first.parameters), ...radii])]
      .filter((key) => alike && features.every((one) => key in one.parameters || radii.includes(key)))
      .map((key) => {
        const values = new Set(features.map((feature) => units.parameter(key, feature.parameters[key] ?? 0)));
        return {
          key,
          label: units.label(key),
          value: values.size === 1 ? [...values][0] : "",
          expression: features.map((feature) => feature.expressions?.[key]).find(Boolean),
          settings: (typed) => setting(key, units.read(key, typed)),
        };
      });
    // A recognised feature's axes and fixed shape are lists of numbers that nobody would type.
    const texts = Object.entries(features.length === 1 ? { ...first.placement, ...first.attributes } : {})
      .filter(([key]) => key !== "axes" && key !== "shape" && !(first.machining && CHOICES.includes(key)))
      .map(([key, value]) => ({
        key,
        label: isPosition(key) ? units.label(key) : words(key),
        value: isPosition(key) ? units.position(value) : value,
        expression: isPosition(key) && !/^-?[\d.]+( |$)(?![-+*/])/.test(value) ? value : undefined,
        settings: (/** @type {string} */ typed) => setting(key, isPosition(key) ? units.read(key, typed) : typed),
      }));
    const pattern = patterns.find(({ members }) => names.every((name) => members.includes(name)));
    const row = pattern && (pattern.name ?? `${pattern.kind}${patterns.indexOf(pattern) + 1}`);
    const repeats = Object.entries(pattern?.parameters ?? {}).map(([key, value]) => ({
      key: `${row}.${key}`,
      label: `pattern’s ${units.label(key)}`,
      value: units.parameter(key, value),
      expression: pattern?.expressions?.[key],
      settings: (/** @type {string} */ typed) => [`${quoted(`${row}.${key}`)}=${quoted(units.read(key, typed))}`],
    }));
    const remove = button(
      "Remove",
      () => this.editor?.apply(view, `remove ${names.map(quoted).join(" ")}`, { settled: () => this.release() }),
      "danger",
    );
    const form = this.#form(view, [...sizes, ...texts, ...repeats], remove);
    this.#showSetups();
    const machining = features.length === 1 ? first.machining : undefined;
    const said = annotations.filter((one) => names.some((name) => one.features.includes(name)));
    const found = findings.filter((finding) => names.some((name) => finding.features.includes(name)));
    return [
      h("h2", {}, features.length === 1 ? first.name : counted(features.length, "feature")),
      h("p", { className: "soft" }, `${alike ? `${words(first.class)}, ` : ""}in the ${view} view`),
      ...found.map((finding) => this.#finding(finding, features.length > 1)),
      form,
      this.editor && features.length === 1 && reclassing(this, view, first),
      terms([
        ["drawing", said.map((one) => h("div", {}, units.callout(one)))],
        ["pattern", pattern && `${pattern.kind} of ${pattern.members.length}: ${units.sizes(pattern.parameters)}`],
        [
          "largest tool",
          machining?.tool && `${units.tool(machining.tool)}, ${units.length(machining.tool.depth)} deep`,
        ],
        ["reached from", machining && (directions(machining) || span("alarm", "no tool reaches it"))],
        ["set-up", machining && this.#setup],
        ["removes", machining && units.volume(machining.volume)],
        ["after", chips(this.bench, view, machining?.after ?? [])],
      ]),
      this.editor && features.every((one) => one.machining) && decisions(this.editor, view, features),
    ];
  }

  /** @param {import("./api.js").Finding} finding @param {boolean} isOneOfMany */
  #finding(finding, isOneOfMany) {
    const { bench, editor, job } = this;
    const visit = () => bench.visit({ view: bench.choice.view, features: finding.features });
    return h(
      "p",
      { className: "finding" },
      span("caution", `⚠ ${words(finding.kind)}: ${bench.units.finding(finding)} `),
      isOneOfMany && button(finding.features.join(", "), visit, "chip"),
      editor && finding.kind !== "no_access" && button("Fix…", () => job.fix(finding), "chip primary"),
    );
  }

  #showSetups() {
    const { state, choice } = this.bench;
    const feature = state?.views[choice.view].features.find(({ name }) => name === choice.features[0]);
    fill(this.#setup, feature && this.#setups(feature));
  }

  /** The set-up that a feature is made in, among the others that a tool reaches it from. @param {Feature} feature */
  #setups({ name, machining }) {
    const { plan } = this.bench;
    const own = plan?.setups.flatMap((setup, index) =>
      setup.operations.some((one) => one.features.includes(name)) ? [String(index + 1)] : [],
    );
    const reaches = (/** @type {number[]} */ z) =>
      !machining?.split && machining?.directions.some((way) => dot(way, z) > 0.9999);
    const others = plan?.setups.flatMap(({ z }, index) => (reaches(z) ? [String(index + 1)] : [])) ?? [];
    if (!this.editor || own?.length !== 1 || others.length < 2) return (own ?? machining?.setups)?.join(" and ");
    const select = h("select", { ariaLabel: "Set-up" });
    select.onchange = () => {
      // Its number depends on the machines that are chosen here, and its direction does not.
      const setup = plan?.setups[Number(select.value) - 1];
      const place = setup && quoted(`${setup.process} from ${direction(setup.z)}`);
      this.editor?.apply(this.bench.state?.views[this.bench.choice.view].view ?? "", `choose ${name}.setup=${place}`, {
        isWhole: true,
      });
    };
    offer(select, others, own[0]);
    return select;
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
    const settings = () =>
      fields.flatMap((field, index) => (isDirty(index) ? field.settings(inputs[index].value.trim()) : []));
    const preview = Object.assign(
      button("Preview", () => editor?.preview(view, `set ${settings().join(" ")}`, () => this.release())),
      { disabled: true },
    );
    const form = h(
      "form",
      {},
      h(
        "div",
        { className: "fields" },
        inputs.flatMap((input, index) => {
          const { label, expression } = fields[index];
          return [
            ...labelled(label, input),
            ...(expression && expression !== fields[index].value
              ? [span(""), h("code", { className: "soft" }, `= ${expression}`)]
              : []),
          ];
        }),
      ),
      editor && h("div", { className: "actions" }, fields.length > 0 && [apply, preview], more),
    );
    form.oninput = () => {
      this.held = inputs.map((input, index) => input.classList.toggle("dirty", isDirty(index))).includes(true);
      apply.disabled = preview.disabled = !this.held;
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      const [sent, operation] = [new Map(inputs.map(({ id, value }) => [id, value])), `set ${settings().join(" ")}`];
      const send = () =>
        editor?.apply(view, operation, { base, settled: () => form.isConnected && this.release(sent) });
      const lost = fields.filter(
        (field, index) =>
          isDirty(index) &&
          field.expression &&
          !/[a-z]/i.test(inputs[index].value.replace(/ from .*/, "").replace(/(mm|inch|in)\s*$/, "")),
      );
      dismiss("expression");
      if (lost.length === 0) return void (settings().length > 0 && send());
      const notice = notify(
        "expression mild",
        lost.map(({ label, expression }) =>
          h("p", {}, `${label} is `, h("code", {}, expression), ". A number takes its place."),
        ),
        h(
          "div",
          { className: "actions" },
          button("Replace it", () => (notice.remove(), send()), "primary"),
          button("Keep it", () => (notice.remove(), this.release())),
        ),
      );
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
