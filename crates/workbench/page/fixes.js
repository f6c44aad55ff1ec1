// The edits that mend findings, where one size does.

import { quoted } from "./format.js";

/** @import {Feature, Finding} from "./api.js" */

/** Tools come in steps of half a millimetre. @param {number} size */
const roundedUp = (size) => Math.ceil(2 * size - 1e-9) / 2;

/** @param {Finding} finding @param {Feature} feature @returns {[string, number] | null} */
function wanted({ kind, value, limit }, { family, parameters: { diameter, depth = 0 } }) {
  if (kind === "drill_size" && diameter) return ["diameter", limit];
  // A hole's depth is often not its own to give, as when it goes through.
  if (kind === "deep_hole" && diameter) return ["diameter", roundedUp((diameter * value) / limit)];
  if (!["pocket", "passage"].includes(family)) return null;
  // The radius of an end mill that is four diameters long.
  if (kind === "sharp_corner") return ["corner_radius", Math.max(limit, roundedUp(depth / 8))];
  return kind === "deep_pocket" ? ["corner_radius", roundedUp(depth / limit / 2)] : null;
}

/** An operation, or nothing if none is known. @param {Finding} finding @param {Feature[]} features Of its view */
export function fix(finding, features) {
  const settings = features.flatMap((feature) => {
    const size = finding.features.includes(feature.name) && wanted(finding, feature);
    return size ? [`${quoted(`${feature.name}.${size[0]}`)}=${size[1]}`] : [];
  });
  return settings.length > 0 ? `set ${settings.join(" ")}` : "";
}
