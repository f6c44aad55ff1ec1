// What differs between two states, for edits that the server did not make itself and so cannot tell of.

import { number } from "./format.js";

/** @import {Edited, Feature, State} from "./api.js" */

/** @param {Feature} old @param {Feature} now */
function change(old, now) {
  const settings = (/** @type {Feature} */ feature) =>
    new Map([
      ["class", feature.class],
      ...Object.entries(feature.parameters).map(([key, value]) => /** @type {const} */ ([key, number(value, 4)])),
      // A recognised feature has no placement written down, which is no change to it.
      ...Object.entries({ ...(old.placement && feature.placement), ...feature.attributes }),
    ]);
  const [before, after] = [settings(old), settings(now)];
  const keys = [...new Set([...after.keys(), ...before.keys()])].filter((key) => before.get(key) !== after.get(key));
  return keys.map((key) => `${key} ${before.get(key) ?? "none"} -> ${after.get(key) ?? "none"}`).join(", ");
}

/** @param {State} old @param {State} now @returns {Edited | null} */
export function differences(old, now) {
  const changes = now.views.flatMap(({ view, features }) => {
    const earlier = old.views.find((other) => other.view === view)?.features ?? features;
    const gone = new Map(earlier.map((feature) => [feature.name, feature]));
    const kept = features.map((feature) => {
      const was = gone.get(feature.name);
      gone.delete(feature.name);
      return { view, feature: feature.name, change: was ? change(was, feature) : `added, a ${feature.class}` };
    });
    return [
      ...kept.filter((one) => one.change),
      ...[...gone.keys()].map((feature) => ({ view, feature, change: "removed" })),
    ];
  });
  // One more operation in the log can be taken back. A file that was saved or replaced cannot.
  const [before, after] = [old, now].map(({ log }) => log.filter(({ undone }) => !undone));
  const operations = after.length === before.length + 1 ? after.slice(-1).map(({ operation }) => operation) : [];
  return changes.length > 0 ? { operations, changes, overruled: [] } : null;
}
