// Sending edits, and showing why one is refused.

import { ask, partRoute, Problem } from "./api.js";
import { button, find, h, offer } from "./dom.js";
import { dismiss, notify, violationList } from "./messages.js";
import { isTyping } from "./toolbar.js";
import { described, plain } from "./wording.js";

/** @import {Session} from "./session.js" */

/**
 * @typedef {object} Terms
 * @property {number} [base] The revision that the edit was thought out on; by default the one that is shown
 * @property {boolean} [isWhole] Whether it goes at once, even while a batch is held
 * @property {() => unknown} [settled] Called once the edit is applied, or has passed into a notice that keeps it
 * @property {string} [reason] What a preview says in place of its operations
 */

export class Editor {
  /** One's own edits take turns, or a second undo in a hurry would be outdated by the first. */
  #turn = Promise.resolve();
  /** The operations that are on their way, so that Enter twice applies them once. @type {Set<string>} */
  #sent = new Set();
  /** The edits that are held to be applied as one, with their view. @type {{view: string, lines: string[]} | null} */
  #batch = null;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.bench = session.bench;
    const [undo, redo] = [find("#undo", HTMLButtonElement), find("#redo", HTMLButtonElement)];
    undo.onclick = () => this.travel("undo");
    redo.onclick = () => this.travel("redo");
    addEventListener("keydown", (event) => {
      const key = event.key.toLowerCase();
      if (isTyping(event) || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? redo : undo).click();
    });
    let part = "";
    this.bench.addEventListener("state", () => {
      // A batch is about the part that it was begun on.
      if (part !== this.bench.state?.name) this.#hold(null);
      part = this.bench.state?.name ?? "";
      const log = (!this.bench.isTrial && this.bench.state?.log) || [];
      [undo.disabled, redo.disabled] = [log.every(({ undone }) => undone), !log.some(({ undone }) => undone)];
      this.#showHeld();
    });
    find("#batch", HTMLElement).onclick = () => this.#hold(this.#batch ? null : { view: "", lines: [] });
    this.#commandLine();
  }

  /** @param {string} view @param {string} operations @param {Terms} [terms] */
  apply(view, operations, terms = {}) {
    if (this.#batch && [view, ""].includes(this.#batch.view) && !terms.isWhole) {
      this.#hold({ view, lines: [...this.#batch.lines, operations] });
      return void terms.settled?.();
    }
    if (this.#sent.has(operations)) return;
    this.#sent.add(operations);
    const edit = () => this.#send("apply", { view, operations }, terms).finally(() => this.#sent.delete(operations));
    this.#turn = this.#turn.then(edit);
  }

  /** @param {"undo" | "redo" | "revert" | "renew"} verb */
  travel(verb) {
    this.#turn = this.#turn.then(() => this.#send(verb, {}, {}));
  }

  /** @param {string} stock */
  restock(stock) {
    this.#turn = this.#turn.then(() => this.#send("stock", { stock }, {}));
  }

  /** @param {{view: string, lines: string[]} | null} batch */
  #hold(batch) {
    this.#batch = batch;
    find("#batch", HTMLElement).ariaPressed = String(batch !== null);
    dismiss("batch");
    if (!batch) return;
    const finish = () =>
      this.apply(batch.view, batch.lines.join("; "), { isWhole: true, settled: () => this.#hold(null) });
    const notice = notify(
      "batch mild",
      h("h3", {}, batch.view ? `Batch in the ${batch.view} view` : "Batch"),
      batch.lines.length > 0
        ? batch.lines.map((line) => h("p", {}, described(this.bench, line)))
        : h("p", {}, "Edits are held here, and only their end result has to be valid."),
      batch.lines.length > 0 && h("div", { className: "actions" }, button("Apply all", finish, "primary")),
    );
    notice.querySelector(".close")?.addEventListener("click", () => this.#hold(null));
  }

  /** Shows what an edit would do, and offers to apply it. @param {string} view @param {string} operations @param {Terms["settled"]} [settled] @param {string} [reason] */
  preview(view, operations, settled, reason) {
    this.#turn = this.#turn.then(() => this.#send("preview", { view, operations }, { settled, reason }));
  }

  /** Shows the part when so many operations were done, or else as its file now has it. @param {number} [done] */
  async compare(done) {
    const route = `${partRoute(this.bench.state?.name ?? "")}/compare${done === undefined ? "" : `?done=${done}`}`;
    const titles = done === undefined ? ["The product", "The file as it is now"] : [`Before edit ${done + 1}`, "Now"];
    const show = async () => {
      this.bench.try(await ask(route), done !== undefined, titles);
      this.#tell(
        "Comparison",
        "",
        [],
        button("Back", () => this.bench.leave(), "primary"),
      );
    };
    await this.session
      .during("Comparing…", show)
      .catch((error) => notify("refusal", h("p", {}, Problem.of(error).message)));
  }

  /** Says what is being tried. @param {string} title @param {string} text @param {string[]} warnings @param {...HTMLElement} actions */
  #tell(title, text, warnings, ...actions) {
    dismiss("trial");
    const notice = notify(
      "trial",
      h("h3", {}, title),
      text !== "" && h("p", {}, text),
      h("p", { className: "soft" }, "Red faces are only in the old part, and green ones only in the new."),
      warnings.map((warning) => h("p", { className: "caution" }, warning)),
      h("div", { className: "actions" }, actions),
    );
    notice.querySelector(".close")?.addEventListener("click", () => this.bench.leave());
  }

  /** @param {string} verb @param {{view?: string, operations?: string, stock?: string}} edit @param {Terms} terms */
  async #send(verb, edit, { base, isWhole, settled, reason }) {
    const { state } = this.bench;
    if (!state) return;
    const revision = base ?? state.revision;
    const asked = described(this.bench, edit.operations ?? `${verb} ${edit.stock ?? ""}`);
    const what = h("p", { title: edit.operations ?? "" }, asked);
    const headers = { "Content-Type": "application/json" };
    dismiss("refusal");
    try {
      await this.session.during(verb === "preview" ? "Trying…" : "Applying…", async () => {
        const body = JSON.stringify({ revision, ...edit });
        const reply = await ask(`${partRoute(state.name)}/${verb}`, { method: "POST", headers, body });
        if (verb !== "preview") return this.session.refresh(reply.revision);
        const { view = "", operations = "" } = edit;
        const take = () => (
          this.#batch && this.bench.leave(),
          this.apply(view, operations, { base: revision, settled })
        );
        this.bench.try(reply, false, ["Now", "With the edit"]);
        this.#tell(
          "Preview",
          reason ?? asked,
          reply.warnings,
          button("Apply", take, "primary"),
          button("Discard", () => this.bench.leave()),
        );
      });
      if (verb !== "preview") settled?.();
    } catch (error) {
      const { status, message, violations } = Problem.of(error);
      if (status === 409) {
        await this.session.refresh();
        settled?.();
        const again = button(
          "Apply to the part as it is now",
          async () => {
            notice.remove();
            if (this.bench.state?.name !== state.name) await this.session.open(state.name);
            if (this.bench.state?.name === state.name) await this.#send(verb, edit, {});
          },
          "primary",
        );
        // Another undo would take back somebody else's operation, so only an edit is offered again.
        const notice = notify(
          "outdated",
          h("h3", {}, "Not applied"),
          what,
          h("p", {}, `Somebody changed ${state.name} after you began. Look at what they did first.`),
          verb === "apply" &&
            h(
              "div",
              { className: "actions" },
              again,
              button("Discard", () => notice.remove()),
            ),
        );
        return;
      }
      // A hint goes on top of the refused operation. In another view, that is what the message says was
      // carried there.
      const take = (/** @type {string} */ hint, /** @type {string} */ view) => {
        const refused = view === edit.view ? edit.operations : /after `(.*)`$/.exec(message)?.[1];
        const operations = refused ? `${refused}; ${hint}` : hint;
        if (verb === "preview") this.preview(view, operations, settled);
        else this.apply(view, operations, { base: revision, isWhole, settled });
      };
      notify(
        "refusal",
        h("h3", {}, status === 0 ? "Not confirmed" : "Refused"),
        what,
        violations.length > 0 ? violationList(this.bench, violations, take) : h("p", {}, plain(this.bench, message)),
      );
      const view = violations[0]?.view ?? edit.view ?? "";
      const blamed = violations.flatMap((one) => (one.view === view ? one.features : []));
      this.bench.blame(view, blamed.length > 0 ? blamed : (edit.operations?.match(/[\w[\]]+/g) ?? []));
    }
  }

  #showHeld() {
    const violations = this.bench.state?.violations ?? [];
    dismiss("held");
    if (violations.length === 0) return;
    notify(
      "held",
      h("p", {}, h("strong", {}, "The product holds an invalid state.")),
      violationList(this.bench, violations, (hint, view) => this.apply(view, hint)),
      h(
        "div",
        { className: "actions" },
        button("Go back to the last valid state", () => this.travel("revert")),
      ),
    );
  }

  #commandLine() {
    const [views, input] = [find("#command select", HTMLSelectElement), find("#command input", HTMLInputElement)];
    /** The revision that was shown when the typing began. @type {number | undefined} */
    let base;
    input.oninput = () => (base = input.value ? (base ?? this.bench.state?.revision) : undefined);
    find("#command", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      if (input.value.trim())
        this.apply(views.value, input.value, { base, settled: () => ([input.value, base] = ["", undefined]) });
    };
    this.bench.addEventListener("state", () => {
      const names = this.bench.state?.views.map(({ view }) => view) ?? [];
      offer(
        views,
        names,
        names.includes(views.value) ? views.value : (this.bench.state?.views[this.bench.panes[0].view].view ?? ""),
      );
    });
  }
}
