// A view's features, by set-up and by pattern, with its findings and what it leaves unexplained.

import { button, fill, h, span, swatch } from "./dom.js";
import { counted, direction, directions, words } from "./format.js";

/** @import {Child} from "./dom.js" */
/** @import {Pattern} from "./api.js" */
/** @import {Choice, Workbench} from "./workbench.js" */

export class List {
  element = h("div", { className: "list" });
  /** The rows that stand for features. @type {{row: HTMLElement, features: number[]}[]} */
  #rows = [];
  /** The patterns that are unfolded, each by its first member. @type {Set<string>} */
  #unfolded = new Set();
  #wanted = "";

  /** @param {Workbench} bench */
  constructor(bench) {
    this.bench = bench;
  }

  /** @param {number} view */
  rebuild(view) {
    const { scene, units } = this.bench;
    if (!scene) return;
    const {
      features,
      setups,
      findings,
      unexplained,
      parameters = {},
      constraints = [],
      annotations = [],
    } = scene.views[view].document;
    const planned = features.some((feature) => feature.machining);
    const columns = planned ? ["name", "", "tool", "from"] : ["name", "class", ""];
    const heading = (/** @type {Partial<Choice>} */ choice, /** @type {Child} */ title, note = "") =>
      this.#row(view, choice, h("th", { colSpan: columns.length }, title, span("soft", note)));
    const wide = (/** @type {Partial<Choice>} */ choice, /** @type {Child} */ name, /** @type {string} */ text) =>
      this.#row(view, choice, h("td", {}, name), h("td", { colSpan: columns.length - 1, title: text }, text));
    const visiting = (/** @type {HTMLTableRowElement} */ row, /** @type {Partial<Choice>} */ choice, faces = [0]) =>
      Object.assign(row, { onclick: () => this.bench.visit({ view, ...choice }, faces) });
    this.#rows = [];

    const names = features.map((feature) => feature.name);
    const inSetups = new Set(setups.flatMap((setup) => setup.features));
    const rows = this.#features(view, planned ? names.slice(0, 1) : names, planned);
    setups.forEach(({ process, direction: towards, features: own }, index) => {
      const relation = process === "indexing" ? "about" : "from";
      const title = `Set-up ${index + 1}: ${process} ${relation} ${direction(towards)}`;
      rows.push(
        heading({ features: own }, title, counted(own.length, "feature")),
        ...this.#features(view, own, planned),
      );
    });
    const rest = planned ? names.slice(1).filter((name) => !inSetups.has(name)) : [];
    if (rest.length > 0)
      rows.push(heading({ features: rest }, span("caution", "In no set-up")), ...this.#features(view, rest, planned));
    if (findings.length > 0)
      rows.push(heading({ features: findings.flatMap((finding) => finding.features) }, "Findings"));
    for (const finding of findings) {
      const text = [finding.features.join(", "), units.finding(finding)].filter(Boolean).join(": ");
      rows.push(visiting(wide({}, span("caution", `⚠ ${words(finding.kind)}`), text), { features: finding.features }));
    }
    if (annotations.length > 0)
      rows.push(heading({ features: annotations.flatMap((one) => one.features) }, "Tolerances and notes"));
    for (const one of annotations) {
      rows.push(
        visiting(
          wide({}, one.features.join(", ") || "the part", units.callout(one)),
          { features: one.features },
          one.faces,
        ),
      );
    }
    const declared = Object.entries(parameters)
      .map(([name, value]) => [name, String(value)])
      .concat(constraints.map(({ name, rule }) => [name, rule]));
    if (declared.length > 0) rows.push(heading({ topic: "parameters" }, "Parameters and constraints"));
    rows.push(...declared.map(([name, text]) => wide({ topic: "parameters" }, name, text)));
    if (unexplained.length > 0) {
      const title = span("alarm", swatch(scene.palette.unexplained), "Unexplained");
      rows.unshift(visiting(heading({}, title, counted(unexplained.length, "region")), { topic: "unexplained" }));
    }
    this.show(columns, rows);
  }

  /** @param {string[]} columns The class of each @param {HTMLElement[]} rows */
  show(columns, rows) {
    const widths = columns.map((className) => h("col", { className }));
    fill(this.element, h("table", {}, h("colgroup", {}, widths), h("tbody", {}, rows)));
    this.find(this.#wanted);
  }

  /** Shows only the rows that have some text, also among the members of folded patterns. @param {string} text */
  find(text) {
    this.#wanted = text.trim().toLowerCase();
    this.element.classList.toggle("searched", this.#wanted !== "");
    for (const row of this.element.querySelectorAll("tr")) {
      const all = [row.textContent, row.querySelector("td")?.title, row.dataset.search].join(" ");
      row.classList.toggle("missed", !all.toLowerCase().includes(this.#wanted));
    }
  }

  /** @param {number} index Of an operation of the plan */
  markStep(index) {
    for (const row of this.element.querySelectorAll("tr")) {
      if (row.dataset.step) row.classList.toggle("chosen", row.dataset.step === String(index));
    }
    if (index >= 0) this.reveal();
  }

  /** @param {number} view @param {Partial<Choice>} choice @param {...HTMLElement} cells */
  #row(view, choice, ...cells) {
    const choose = (/** @type {MouseEvent | KeyboardEvent} */ event) => this.bench.choose({ view, ...choice }, event);
    return h(
      "tr",
      {
        tabIndex: 0,
        onclick: choose,
        onkeydown: (event) =>
          void (event.key === "Enter" && event.target?.dispatchEvent(new MouseEvent("click", event))),
      },
      cells,
    );
  }

  /**
   * The members of a pattern stand together, where the first of them is.
   * @param {number} view @param {string[]} names @param {boolean} planned
   */
  #features(view, names, planned) {
    const [patterns, left] = [this.bench.scene?.views[view].document.patterns ?? [], new Set(names)];
    return names.flatMap((name) => {
      if (!left.has(name)) return [];
      const pattern = patterns.find(({ members }) => members.includes(name));
      const members = (pattern?.members ?? [name]).filter((member) => left.delete(member));
      if (!pattern || members.length < 2) return this.#feature(view, members, planned);
      const rows = members.flatMap((member) => this.#feature(view, [member], planned));
      rows.forEach((row) => row.classList.add("member"));
      return [...this.#feature(view, members, planned, this.#folder(pattern, members, rows)), ...rows];
    });
  }

  /** @param {Pattern} pattern @param {string[]} members @param {HTMLElement[]} rows */
  #folder(pattern, members, rows) {
    const fold = button("", () => {}, "fold");
    const show = () => {
      const open = this.#unfolded.has(members[0]);
      Object.assign(fold, { textContent: open ? "▾" : "▸", ariaExpanded: String(open), ariaLabel: "Members" });
      rows.forEach((row) => (row.hidden = !open));
    };
    fold.onclick = (event) => {
      event.stopPropagation();
      if (!this.#unfolded.delete(members[0])) this.#unfolded.add(members[0]);
      show();
    };
    show();
    return [fold, `${members.length}× ${pattern.name ?? members[0]} `, span("soft", pattern.kind)];
  }

  /**
   * The row of a feature, or of the members of a pattern under a `title`.
   * @param {number} view @param {string[]} names @param {boolean} planned @param {Child[]} [title]
   */
  #feature(view, names, planned, title) {
    const { scene, units, state } = this.bench;
    const index = scene?.views[view].indices.get(names[0]);
    if (!scene || index === undefined) return [];
    const { document, colours, indices } = scene.views[view];
    const { name, class: kind, parameters, machining } = document.features[index];
    const flagged = document.findings.some((finding) => names.some((one) => finding.features.includes(one)));
    const cell = (/** @type {string} */ text) => h("td", { title: text }, text);
    const first = h(
      "td",
      { title: `${names.join(", ")}: ${words(kind)}` },
      title ?? [swatch(colours[index]), name],
      flagged && span("caution", " ⚠"),
    );
    const sizes = cell(units.sizes(parameters));
    const plan = () => [
      cell(machining?.tool ? units.tool(machining.tool) : ""),
      cell(machining ? directions(machining) || "no access" : ""),
    ];
    const row = this.#row(
      view,
      { features: names },
      first,
      ...(planned ? [sizes, ...plan()] : [cell(words(kind)), sizes]),
    );
    row.dataset[title ? "pattern" : "feature"] = name;
    row.classList.toggle(
      "changed",
      state?.edited?.changes.some((one) => one.view === document.view && names.includes(one.feature)) ?? false,
    );
    this.#rows.push({ row, features: names.map((one) => indices.get(one) ?? -1) });
    return [row];
  }

  /** @param {import("./look.js").Emphasis} emphasis */
  mark({ own, features: chosen }) {
    for (const { row, features } of this.#rows) {
      const whole = own && features.every((feature) => chosen.has(feature));
      row.classList.toggle("chosen", whole);
      row.classList.toggle("related", !whole && features.some((feature) => chosen.has(feature)));
    }
  }

  /** Scrolls to what is marked, unless some of it is in sight. Only the list moves, never the page. */
  reveal() {
    const { top, bottom } = this.element.getBoundingClientRect();
    const marked = [...this.element.querySelectorAll(":is(.chosen, .related):not([hidden])")].map((row) =>
      row.getBoundingClientRect(),
    );
    if (marked.length > 0 && !marked.some((row) => row.top >= top && row.bottom <= bottom)) {
      this.element.scrollTop += marked[0].top - (top + bottom) / 2;
    }
  }
}
