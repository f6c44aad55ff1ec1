// What a planner decides about the chosen features. None of it changes the part.

import { button, h, labelled } from "./dom.js";
import { direction, quoted } from "./format.js";

/** @import {Feature} from "./api.js" */
/** @import {Editor} from "./editing.js" */

/** The attributes that a planner chooses. */
export const CHOICES = ["direction", "setup", "tool", "thread"];

/** @param {Editor} editor @param {string} view @param {Feature[]} features Of a view that is planned */
export function decisions(editor, view, features) {
  const [first] = features;
  const decide = (/** @type {string} */ operations) => editor.apply(view, operations, { isWhole: true });
  const each = (/** @type {(name: string) => string} */ text) => features.map(({ name }) => text(quoted(name)));
  /** @param {string} name @param {string} placeholder @param {string} value @param {(typed: string) => string} operation */
  const field = (name, placeholder, value, operation) => {
    const input = h("input", { name: `plan-${name.replace(" ", "-")}`, placeholder, value, autocomplete: "off" });
    input.onchange = () => decide(operation(input.value.trim()));
    return labelled(name, input);
  };
  const choice = (/** @type {string} */ key, /** @type {string} */ placeholder) =>
    field(
      key,
      placeholder,
      first.attributes?.[key] ?? "",
      (typed) => `choose ${each((name) => `${name}.${key}=${quoted(typed || "none")}`).join(" ")}`,
    );
  const reclassify = (/** @type {string} */ typed) =>
    each((name) => `reclassify ${name} ${quoted(typed.replaceAll(" ", "_"))}`).join("; ");
  const split = (at = "") => each((name) => `split ${name} ${at && quoted(at)}`).join("; ");
  return h(
    "details",
    { className: "decisions", open: CHOICES.some((key) => first.attributes?.[key]) },
    h("summary", {}, "Plan it otherwise"),
    h(
      "div",
      { className: "fields" },
      choice("direction", (first.machining?.directions ?? []).map(direction).join(" or ")),
      choice("tool", "end mill 8, or T3"),
      first.family === "hole" && choice("thread", "M6, or plain"),
      field("read as", "a class", "", reclassify),
      field("split at", "a depth in mm, or x=40", "", split),
    ),
    features.length > 1
      ? button("Merge", () => decide(`merge ${each((name) => name).join(" ")}`), "chip")
      : button("Split into its pieces", () => decide(split()), "chip"),
  );
}
