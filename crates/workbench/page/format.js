// Numbers, tools and findings in the words that the command line prints them in.

/** @import {Feature, Finding, Machining, Tool} from "./api.js" */

/** With at most so many decimals, and no trailing zeros. @param {number} value @param {number} decimals */
export function number(value, decimals) {
  return String(Number(value.toFixed(decimals)));
}

/** @param {string} name */
export function words(name) {
  return name.replaceAll("_", " ");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Classes do not declare units, so a parameter's name tells. @param {string} name */
function isAngle(name) {
  return /angle$|^draft$|^turn$/.test(name);
}

/** @param {string} name */
function isLength(name) {
  return !isAngle(name) && !/count$|^rows$|^columns$|^hand$/.test(name);
}

/** @param {number[]} vector */
export function direction(vector) {
  const axis = vector.findIndex((component) => Math.abs(component) > 1 - 1e-7);
  return axis < 0
    ? `(${vector.map((part) => number(part, 3)).join(", ")})`
    : (vector[axis] > 0 ? "+" : "−") + "XYZ"[axis];
}

/** @param {Machining} machining */
export function directions(machining) {
  return machining.directions.map(direction).join(machining.split ? " and " : " ");
}

/** One word of an operation. @param {string} text */
export function quoted(text) {
  return /[\s"';#\\]/.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
}

/** How a drawing would call sizes out. @type {Record<string, string>} */
const SIGNS = {
  diameter: "Ø",
  radius: "R",
  corner_radius: "R",
  depth: "↧",
  floor_radius: "floor R",
  tip_angle: "tip ",
  counterbore_diameter: "c’bore Ø",
  counterbore_depth: "↧",
  countersink_diameter: "c’sink Ø",
  countersink_angle: "× ",
  countersink_depth: "↧",
};

export class Units {
  /** @param {string} symbol `mm` or `in` */
  constructor(symbol) {
    this.symbol = symbol;
    this.millimetres = symbol === "in" ? 25.4 : 1;
  }

  /** @param {number} millimetres */
  length(millimetres) {
    return number(millimetres / this.millimetres, this.symbol === "in" ? 4 : 3);
  }

  /** To four digits or more, so that a sliver does not show as nothing. @param {number} cubicMillimetres */
  volume(cubicMillimetres) {
    const value = cubicMillimetres / this.millimetres ** 3;
    return `${number(value, Math.min(9, Math.max(0, 3 - Math.floor(Math.log10(Math.abs(value))))))} ${this.symbol}³`;
  }

  /** @param {string} name @param {number} value */
  parameter(name, value) {
    return isLength(name) ? this.length(value) : number(value, 2);
  }

  /** With its unit. @param {string} name @param {number} value */
  amount(name, value) {
    return this.parameter(name, value) + (isLength(name) ? ` ${this.symbol}` : isAngle(name) ? "°" : "");
  }

  /** A parameter's name with its unit. @param {string} name */
  label(name) {
    return words(name) + (isLength(name) ? ` (${this.symbol})` : isAngle(name) ? " (°)" : "");
  }

  /**
   * What was typed, for an operation. Each term that names nothing is a length in the unit shown, unless it has its own.
   * @param {string} name @param {string} text
   */
  read(name, text) {
    if (!isLength(name)) return text;
    const [amount, ...reference] = text.split(/(?= from )/);
    const plain = /^(-)?(?:(\d+)\s+(?=\d+\/))?(\d*[.,]?\d+)(?:\/(\d+))?\s*(mm|in|inch|")?$/.exec(amount.trim());
    if (plain) {
      const [, sign, whole = 0, above, below = 1, unit] = plain;
      const value = (Number(whole) + Number(above.replace(",", ".")) / Number(below)) * (sign ? -1 : 1);
      return number(value * (unit ? (unit === "mm" ? 1 : 25.4) : this.millimetres), 9) + reference.join("");
    }
    if (this.millimetres === 1) return text;
    const terms = [""];
    let depth = 0;
    for (const letter of amount) {
      depth += letter === "(" ? 1 : letter === ")" ? -1 : 0;
      if (depth === 0 && "+-".includes(letter) && /[\w).]\s*$/.test(terms[terms.length - 1])) terms.push(letter, "");
      else terms[terms.length - 1] += letter;
    }
    const scaled = (/** @type {string} */ term) =>
      /^[^a-z]*\d[^a-z]*$/i.test(term) ? `(${term.trim()}) * 25.4` : term.trim();
    return terms.map(scaled).join(" ") + reference.join("");
  }

  /** A position such as `20 from base.left`, in the unit shown. @param {string} text */
  position(text) {
    return text.replace(/^-?[\d.]+(?= from |$)/, (amount) => this.length(Number(amount)));
  }

  /** @param {import("./api.js").Annotation} annotation */
  callout(annotation) {
    const { kind, value, lower, upper, name, fit, text, datums = [], relations = [] } = annotation;
    const size = (/** @type {number} */ of) => (kind === "angle" ? `${number(of, 3)}°` : this.length(of));
    const signed = (/** @type {number} */ of) => (of > 0 ? "+" : "") + size(of);
    const limits =
      lower === undefined || upper === undefined
        ? ""
        : size(upper) === size(-lower)
          ? `±${size(upper)}`
          : `${signed(upper)}/${signed(lower)}`;
    const head = Object.hasOwn(SIGNS, kind) ? SIGNS[kind] : `${words(kind)} `;
    const parts = [
      name,
      value === undefined ? "" : size(value) + this.perUnit(annotation),
      fit,
      limits,
      ...this.zone(annotation),
      ...datums.map((one) => `| ${one.name}`),
      ...relations.map((one) => `(${one.kind})`),
      text,
    ];
    return head + parts.filter(Boolean).join(" ");
  }

  /** @param {import("./api.js").Annotation} annotation */
  perUnit({ per_unit: unit }) {
    if (!unit) return "";
    const length = this.length(unit.length);
    if (!unit.area) return `/${length}`;
    if (unit.area === "circular") return `/Ø${length}`;
    if (unit.area === "spherical") return `/SØ${length}`;
    return `/${length}x${this.length(unit.width ?? unit.length)}`;
  }

  /**
   * What a frame says between the width of its zone and its datums.
   * @param {import("./api.js").Annotation} annotation
   */
  zone({ displacement, projected_length, projected_offset, maximum, runout_angle }) {
    return [
      displacement === undefined ? "" : `(U) ${this.length(displacement)}`,
      projected_length === undefined ? "" : `(P) ${this.length(projected_length)}`,
      projected_offset === undefined ? "" : `offset ${this.length(projected_offset)}`,
      maximum === undefined ? "" : `${this.length(maximum)} max`,
      runout_angle === undefined ? "" : `at ${number(runout_angle, 3)}°`,
    ];
  }

  /** @param {Feature["parameters"]} parameters */
  sizes(parameters) {
    const show = (/** @type {string} */ name) => this.parameter(name, parameters[name]) + (isAngle(name) ? "°" : "");
    // A drill point is called out by its angle.
    const names = Object.keys(parameters).filter((name) => name !== "tip_length" && parameters[name] !== 0);
    const sides = ["length", "width", "height"].filter((name) => names.includes(name));
    const box = sides.length > 1 ? sides : [];
    const sign = (/** @type {string} */ name) => (Object.hasOwn(SIGNS, name) ? SIGNS[name] : `${words(name)} `);
    const rest = names.filter((name) => !box.includes(name)).map((name) => sign(name) + show(name));
    return [box.map(show).join(" × "), ...rest].filter(Boolean).join("\u2002");
  }

  /** @param {Omit<Tool, "depth">} tool */
  tool(tool) {
    /** @type {[string, number | undefined][]} */
    const sizes = [
      ["Ø", tool.diameter],
      ["width ", tool.width],
      ["R", tool.corner_radius],
    ];
    return words(tool.kind) + sizes.map(([sign, size]) => (!size ? "" : ` ${sign}${this.length(size)}`)).join("");
  }

  /** @param {Finding} finding */
  finding({ kind, measure, value, limit, unit }) {
    const amount = (/** @type {number} */ of) =>
      unit === "mm" ? `${this.length(of)} ${this.symbol}` : number(of, 2) + unit;
    const bound = kind === "drill_size" ? "nearest drill" : value > limit ? "at most" : "at least";
    if (kind === "bent_sheet") return `${measure} ${amount(value)}: bend it from sheet`;
    return `${measure} ${amount(value)}, ${bound} ${amount(limit)}`;
  }
}
