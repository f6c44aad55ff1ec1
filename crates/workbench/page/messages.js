// What the side panel tells: refusals and errors, the last changes, and the log.

import { button, fill, find, h, span, terms } from "./dom.js";
import { changed, described, plain } from "./wording.js";

/** @import {Violation} from "./api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Workbench} from "./workbench.js" */

/** Older operations are in `refeature log`. */
const LOG_LENGTH = 200;

/** Takes away the notices about a topic. @param {string} topic */
export function dismiss(topic) {
  document.querySelectorAll(`.notice.${topic}`).forEach((notice) => notice.remove());
}

/** Shows a notice until it is closed. @param {string} topics As class names @param {...(Child | Child[])} content */
export function notify(topics, ...content) {
  const notice = h("div", { className: `notice ${topics}` }, ...content);
  notice.append(h("button", { className: "close", ariaLabel: "Dismiss", onclick: () => notice.remove() }, "✕"));
  find("#notices", HTMLElement).prepend(notice);
  find("#side", HTMLElement).scrollTop = 0;
  return notice;
}

/**
 * Features' names, as buttons that choose them.
 * @param {Workbench} bench @param {string} view @param {string[]} names
 */
export function chips(bench, view, names) {
  return names.map((name) => button(name, () => bench.chooseIn(view, [name]), "chip"));
}

/** @param {Workbench} bench @param {Violation[]} violations @param {(hint: string, view: string) => unknown} take */
export function violationList(bench, violations, take) {
  return violations.map(({ view, features, message, hints }) =>
    h(
      "div",
      { className: "violation" },
      h("h3", {}, `In the ${view} view`),
      h("p", {}, plain(bench, message)),
      h("p", {}, chips(bench, view, features)),
      hints.length > 0 && h("p", { className: "soft" }, "To mend it:"),
      hints.map((hint) =>
        Object.assign(
          button(described(bench, hint), () => take(hint, view), "hint"),
          { title: hint },
        ),
      ),
    ),
  );
}

/** @param {Workbench} bench @param {import("./editing.js").Editor} editor */
export function showHistory(bench, editor) {
  const { edited, log = [], views = [] } = bench.state ?? {};
  const inView = (/** @type {string} */ view) => {
    const changes = edited?.changes.filter((change) => change.view === view) ?? [];
    const line = (/** @type {typeof changes[0]} */ { feature, change }) =>
      h("div", {}, chips(bench, view, [feature]), changed(bench, change));
    return changes.length > 0 ? [h("h3", {}, `Changed in the ${view} view`), h("p", {}, changes.map(line))] : [];
  };
  fill(
    find("#changes", HTMLElement),
    views.flatMap(({ view }) => inView(view)),
    edited &&
      edited.operations.length > 0 &&
      !bench.isTrial &&
      log.some(({ undone }) => !undone) &&
      !log.some(({ undone }) => undone) &&
      h(
        "div",
        { className: "actions" },
        button("Keep", () => fill(find("#changes", HTMLElement))),
        button("Old beside new", () => editor.compare(log.length - 1)),
        button("Take back", () => editor.travel("undo")),
      ),
    edited?.changes.length === 0 &&
      edited.operations.length > 0 &&
      h("p", { className: "soft" }, "The last operation changed no feature."),
    edited && edited.overruled.length > 0 && terms([["overruled", edited.overruled.join(", ")]]),
  );
  const entries = log
    .slice(-LOG_LENGTH)
    .reverse()
    .map(({ number, view, operation, valid, undone }) =>
      h(
        "li",
        { className: undone ? "undone" : "" },
        span("soft", String(number)),
        h(
          "div",
          {},
          h("span", { title: operation }, described(bench, operation)),
          span("soft", ` in ${view}`),
          !valid && span("alarm", " invalid"),
          " ",
          !undone &&
            !bench.isTrial &&
            Object.assign(
              button("Compare", () => editor.compare(number - 1), "chip"),
              { title: "The part before this, and what has changed since" },
            ),
        ),
      ),
    );
  fill(find("#log", HTMLElement), entries.length > 0 && [h("h3", {}, "Log"), h("ol", {}, entries)]);
}

/**
 * @param {Workbench} bench @param {() => unknown} [renew] Starts again from the part's file as it is now
 * @param {() => unknown} [compare] Shows that file beside the product
 */
export function showWarnings(bench, renew, compare = () => {}) {
  let shown = "";
  bench.addEventListener("state", () => {
    const { name = "", warnings = [], changed_source: source } = bench.state ?? {};
    // One that was closed stays away through later revisions.
    if (bench.isTrial || shown === [name, ...warnings].join()) return;
    shown = [name, ...warnings].join();
    dismiss("warning");
    if (warnings.length > 0)
      notify(
        "warning mild",
        h("h3", {}, "Warnings"),
        warnings.map((warning) => h("p", {}, warning)),
        source === name.replace(/#\d+$/, "") &&
          renew !== undefined && [
            button("Compare", compare),
            " ",
            button(`Start again from the new ${source}`, renew, "primary"),
            h("p", {}, "This product is then kept beside it, with its edits."),
          ],
      );
  });
}
