// Operations, refusals and changes in the words of the forms, and not those of the command line.

import { words } from "./format.js";

/** @import {Workbench} from "./workbench.js" */

/** The names that people gave, which stay as they are. @param {Workbench} bench */
function givenNames({ state }) {
  const named = (state?.views ?? []).flatMap(({ features, patterns, constraints = [], parameters = {} }) => [
    ...[...features, ...patterns, ...constraints].map(({ name }) => name),
    ...Object.keys(parameters),
  ]);
  return new Set(named);
}

/** @param {Workbench} bench @param {string} message Of the server */
export function plain(bench, message) {
  const names = givenNames(bench);
  const prefix = [bench.state?.file, bench.state?.name].find((file) => message.startsWith(`${file}: `));
  const reworded = (/** @type {string} */ text) =>
    text
      .replace(/(?<![\w.])([a-z][\w[\]]*)\.([a-z]\w*)(?: is (-?\d+(?:\.\d+)?))?/gi, (all, feature, key, value) =>
        names.has(feature) ? `the ${key} of ${feature}${value ? ` would be ${amount(bench, key, value)}` : ""}` : all,
      )
      .replace(/[a-z]\w*_\w+/gi, (word) => (names.has(word) ? word : words(word)));
  // What is in backquotes is an expression, as it was written.
  return message
    .slice(prefix ? prefix.length + 2 : 0)
    .split("`")
    .map((piece, index) => (index % 2 ? `“${piece}”` : reworded(piece)))
    .join("")
    .replace(/^(the|a|its?|there) /, (start) => start[0].toUpperCase() + start.slice(1));
}

/** @param {Workbench} bench @param {string} key @param {string} value In millimetres, if it is a length */
function amount({ units }, key, value) {
  return Number.isFinite(Number(value)) ? units.amount(key, Number(value)) : value;
}

/** What some operations do. Those without a wording stay as written. @param {Workbench} bench @param {string} batch */
export function described(bench, batch) {
  const setting = (/** @type {string} */ word) => {
    const [, owner, key, value] = /^(?:([^=]*)\.)?(\w+)=(.*)$/.exec(word) ?? [];
    if (!key) return word;
    if (!owner) return `${key} to ${value}`;
    const what = `the ${words(key)} of ${owner.startsWith("#") ? "face " : ""}${owner}`;
    return `${what} to ${value === "none" ? "what follows from the rest" : amount(bench, key, value)}`;
  };
  const one = (/** @type {string} */ operation) => {
    const [verb, ...rest] = (operation.match(/(?:"[^"]*"|\S)+/g) ?? []).map((word) => word.replaceAll('"', ""));
    if (verb === "set") return `set ${rest.map(setting).join(", ")}`;
    if (verb === "push" && rest.length === 2) return `push face ${rest[0]} by ${amount(bench, "length", rest[1])}`;
    if (verb === "add" && rest.length > 1) return `add ${rest[0]} (${words(rest[1])})`;
    if (verb === "replace" && rest.length > 1) return `change the class of ${rest[0]} to ${words(rest[1])}`;
    return operation.trim();
  };
  const text = (batch.match(/(?:"[^"]*"|[^;\n])+/g) ?? []).map(one).join("; ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** How a feature has changed, with sizes in the unit shown. @param {Workbench} bench @param {string} change */
export function changed(bench, change) {
  const sized = change.replace(/(\w+) (-?[\d.]+) -> (-?[\d.]+)(?=,|$)/g, (all, key, old, now) =>
    key === "volume" ? all : `${key} ${bench.units.parameter(key, Number(old))} -> ${amount(bench, key, now)}`,
  );
  return plain(bench, sized).replaceAll("->", "→");
}
