// Giving a feature another class of its family.

import { classes } from "./api.js";
import { fill, h, labelled } from "./dom.js";
import { quoted, words } from "./format.js";

/** @import {Feature, FeatureClass} from "./api.js" */

/** The parameters that are given, and not measured. @param {FeatureClass} [kind] */
function sizesOf(kind) {
  return Object.entries(kind?.parameters ?? {}).filter(([, rule]) => !rule.startsWith("is "));
}

/**
 * A choice of class, which asks for the sizes that the feature does not have yet.
 * @param {import("./inspector.js").Inspector} inspector @param {string} view @param {Feature} feature
 */
export function reclassing(inspector, view, { name, class: own, family, parameters }) {
  const { units } = inspector.bench;
  const select = h("select", { name: "class" }, new Option(words(own), own));
  const more = h("div");
  const form = h("form", { autocomplete: "off" }, h("div", { className: "fields" }, labelled("class", select)), more);
  classes(view).then((all) => {
    // A class that needs a profile cannot be filled in by sizes.
    const others = all.filter((one) => one.family === family && one.name !== own && one.needs.length === 0);
    select.append(...others.map((one) => new Option(words(one.name), one.name)));
    select.onchange = () => {
      const [old, kind] = [all.find((one) => one.name === own), others.find((one) => one.name === select.value)];
      inspector.held = kind !== undefined;
      if (!kind) return void fill(more);
      const inputs = sizesOf(kind)
        .filter(([key, rule]) => !(key in parameters) && !rule.includes("unless given"))
        .map(([key]) => h("input", { name: key, required: true }));
      const freed = (old?.attach ?? []).filter((key) => !kind.attach.includes(key));
      // What an attachment decided must now be given.
      if (freed.length > 0 && "depth" in parameters)
        inputs.push(h("input", { name: "depth", value: units.length(parameters.depth), required: true }));
      const dropped = sizesOf(old).flatMap(([key]) => (key in kind.parameters || !parameters[key] ? [] : [key]));
      form.onsubmit = (event) => {
        event.preventDefault();
        const settings = [
          ...[...freed, ...dropped].map((key) => `${key}=none`),
          ...inputs.map((input) => `${input.name}=${quoted(units.read(input.name, input.value.trim()))}`),
        ];
        const operation = ["replace", quoted(name), kind.name, ...settings].join(" ");
        inspector.editor?.preview(view, operation, () => inspector.release());
      };
      const rows = inputs.flatMap((input) => labelled(units.label(input.name), input, "new"));
      const preview = h("button", { className: "primary" }, "Preview the new class");
      fill(more, h("div", { className: "fields" }, rows), h("div", { className: "actions" }, preview));
    };
  });
  return form;
}
