// The form that adds a feature.

import { classes } from "./api.js";
import { button, fill, find, h, labelled } from "./dom.js";
import { quoted, words } from "./format.js";
import { isPosition } from "./inspector.js";
import { picked, placing } from "./placing.js";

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

  /** @type {import("./placing.js").Spot} */
  let spot = choice;
  /** The attachment that the next pick is for. With none, a pick places the whole feature. @type {HTMLInputElement | null} */
  let awaited = null;
  const wait = (/** @type {HTMLInputElement | null} */ input) => {
    awaited = input;
    settings.forEach((one) => one.input.classList.toggle("awaited", one.input === input));
  };
  const chosenClass = () => offered.find((one) => one.name === select.value);
  const places = (/** @type {import("./api.js").FeatureClass} */ kind) =>
    new Map(
      [...placing(scene, index, spot, kind)].map(([key, value]) => [
        key,
        isPosition(key) ? units.position(value) : value,
      ]),
    );

  const choose = () => {
    const kind = chosenClass();
    if (!kind) return;

    const sizes = Object.entries(kind.parameters).filter(([, rule]) => !rule.startsWith("is "));

    settings = [
      ...sizes.map(([key, rule]) => ({
        input: h("input", { name: key, placeholder: rule, value: key === "tip_length" ? "0" : "" }),
        isSize: true,
      })),
      ...[...places(kind)].map(([name, value]) => ({
        input: h("input", { name, value }),
        isSize: false,
      })),
    ];
    settings
      .filter(({ input }) => kind.attach.includes(input.name))
      .forEach(({ input }) => {
        input.setAttribute("list", "faces");
        // The face that it sits on also says where on that face.
        input.onfocus = () => wait(kind.position.length > 0 && input.name === kind.attach[0] ? null : input);
      });
    wait(null);
    [about.textContent, name.value] = [
      `${kind.about}. Click the part to place it, or a face’s field and then that face.`,
      freeName(document, kind.family),
    ];
    list();
  };
  const list = () => {
    const rows = settings.flatMap(({ input, isSize }) =>
      labelled(isSize || isPosition(input.name) ? units.label(input.name) : words(input.name), input),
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
      button("Preview", () => inspector.editor?.preview(document.view, operation(), settled)),
      button("Cancel", () => inspector.release()),
    ),
  );
  const operation = () => {
    const given = settings
      .filter(({ input }) => input.value.trim())
      .map(
        ({ input: { name: key, value }, isSize }) =>
          `${key}=${quoted(isSize || isPosition(key) ? units.read(key, value.trim()) : value)}`,
      );
    return ["add", quoted(name.value), select.value, ...given].join(" ");
  };
  const settled = () => form.isConnected && inspector.bench.chooseIn(document.view, [name.value]);
  form.onsubmit = (event) => {
    event.preventDefault();
    inspector.editor?.apply(document.view, operation(), { base: state.revision, settled });
  };
  inspector.bench.onPick = (_, hit) => {
    const { bench } = inspector;
    // After somebody else's edit, faces have other numbers.
    const [kind, face] = [chosenClass(), hit && bench.state?.revision === state.revision && picked(scene, index, hit)];
    if (!kind || !hit || !face) return;
    bench.repaint({ ...bench.choice, view: index, features: [face.on.replace(/\.\w+$/, "")], face: hit.face });
    if (awaited) return void ((awaited.value = face.on), wait(null));
    if (face.curved) return;
    spot = hit;
    const values = places(kind);
    // On another side, other axes place it.
    const keys = ["x", "y", "z"].filter((key) => values.has(key));
    settings.filter(({ input }) => isPosition(input.name)).forEach(({ input }, place) => (input.name = keys[place]));
    settings.forEach(({ input }) => (input.value = values.get(input.name) || input.value));
    list();
  };
  inspector.held = true;
  fill(find("#face", HTMLElement));
  const none = h("p", {}, "This view has no built-in classes. Type an `add` operation below.");
  fill(inspector.element, h("h2", {}, `Add to the ${document.view} view`), offered.length > 0 ? form : none);
  select.focus();
}
