// Building elements. Strings only ever become text nodes, so a name from a file is never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

/**
 * Replaces an element's children, leaving out those that are false or missing.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(
    ...children.flat().filter((child) => child !== false && child !== null && child !== undefined),
  );
  return parent;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 */
export function find(selector, kind) {
  const found = document.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${selector}`);
}

/** @param {string} text @param {() => unknown} onclick */
export function button(text, onclick, className = "") {
  return h("button", { type: "button", className, onclick: () => void onclick() }, text);
}

/** @param {string} className @param {...(Child | Child[])} children */
export function span(className, ...children) {
  return h("span", { className }, ...children);
}

/** @param {number[]} colour */
export function swatch(colour) {
  const mark = span("swatch");
  mark.style.background = `rgb(${colour.join(" ")})`;
  return mark;
}

/** Terms with what they are, without those that have nothing. @param {[string, Child | Child[]][]} pairs */
export function terms(pairs) {
  const given = pairs.filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  return h(
    "dl",
    {},
    given.flatMap(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]),
  );
}

/** @param {HTMLSelectElement} select @param {string[]} names @param {string} chosen */
export function offer(select, names, chosen) {
  fill(
    select,
    names.map((name) => new Option(name, name)),
  ).value = chosen;
}

/** A label and its input. @param {string} label @param {HTMLInputElement | HTMLSelectElement} input */
export function labelled(label, input, form = "field") {
  return [h("label", { htmlFor: (input.id = `${form}-${input.name}`) }, label), input];
}
