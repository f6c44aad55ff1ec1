// The form that adds a feature.

import { classes } from "./api.js";
import { button, fill, h } from "./dom.js";
import { quoted, words } from "./format.js";
import { labelled } from "./inspector.js";
import { placing } from "./placing.js";

/** @import {View} from "./api.js" */
/** @import {Inspector} from "./inspector.js" */

/** @param {View} document @param {string} family */
function freeName({ features }, family) {
  let count = 1;
  while (features.some(({ name }) => name === family + count)) count++;
  return family + count;
}

/** @param {Inspector} inspector @param {number} index Of the view */
export async function showAdding(inspector, index) {
  const { state, scene, choice, units } = inspector.bench;
  if (!state || !scene) return;
  const document = state.views[index];
  const all = await classes(document.view);
  const offered = all.filter(({ family }) => family !== document.features[0].family);
  const groups = [...new Set(offered.map(({ family }) => family))].map((family) =>
    h(
      "optgroup",
      { label: family },
      offered
        .filter((one) => one.family === family)
        .map(({ name }) => new Option(words(name), name, false, name === "blind_hole")),
    ),
  );
  const faces = document.features.flatMap((feature) =>
    Object.keys(all.find(({ name }) => name === feature.class)?.faces ?? {}).map(
      (face) => new Option(`${feature.name}.${face}`),
    ),
  );
  const [select, name] = [h("select", { name: "class" }, groups), h("input", { name: "name", required: true })];
  const [about, fields] = [h("p", { className: "soft" }), h("div", { className: "fields" })];
  /** @type {{input: HTMLInputElement, isSize: boolean}[]} */
  let settings = [];

  const choose = () => {
    const kind = offered.find((one) => one.name === select.value);
    if (!kind) return;

    const sizes = Object.entries(kind.parameters).filter(([, rule]) => !rule.startsWith("is "));

    settings = [
      ...sizes.map(([key, rule]) => ({
        input: h("input", { name: key, placeholder: rule, value: key === "tip_length" ? "0" : "" }),
        isSize: true,
      })),
      ...[...placing(scene, index, choice, kind)].map(([name, value]) => ({
        input: h("input", { name, value }),
        isSize: false,
      })),
    ];
    settings
      .filter(({ input }) => kind.attach.includes(input.name))
      .forEach(({ input }) => input.setAttribute("list", "faces"));
    [about.textContent, name.value] = [
      `${kind.about}. Leave out what follows from the rest. Distances are in mm.`,
      freeName(document, kind.family),
    ];
    const rows = settings.flatMap(({ input, isSize }) =>
      labelled(isSize ? units.label(input.name) : words(input.name), input),
    );
    fill(fields, labelled("class", select), labelled("name", name), rows);
  };
  select.onchange = () => (choose(), select.focus());
  choose();

  const form = h(
    "form",
    { autocomplete: "off" },
    about,
    fields,
    h("datalist", { id: "faces" }, faces),
    h(
      "div",
      { className: "actions" },
      h("button", { className: "primary" }, "Add"),
      button("Cancel", () => inspector.release()),
    ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const given = settings
      .filter(({ input }) => input.value.trim())
      .map(
        ({ input: { name: key, value }, isSize }) => `${key}=${quoted(isSize ? units.read(key, value.trim()) : value)}`,
      );
    const settled = () => form.isConnected && inspector.bench.chooseIn(document.view, [name.value]);
    inspector.editor?.apply(document.view, ["add", quoted(name.value), select.value, ...given].join(" "), {
      base: state.revision,
      settled,
    });
  };
  inspector.held = true;
  const none = h("p", {}, "This view has no built-in classes. Type an `add` operation below.");
  fill(inspector.element, h("h2", {}, `Add to the ${document.view} view`), offered.length > 0 ? form : none);
  select.focus();
}
