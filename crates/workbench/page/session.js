// The page and its server: which part is open, keeping up with its revisions, and files in and out.

import { ask, partRoute, Problem, request } from "./api.js";
import { differences } from "./changes.js";
import { button, find, h, offer } from "./dom.js";
import { dismiss, notify } from "./messages.js";
import { showParts } from "./parts.js";

/** @import {Workbench} from "./workbench.js" */

/** Milliseconds between tries, while the server or the file is away. */
const RETRY = 2000;
/** An assembly's list of parts has the rest. */
const MOST_SOLIDS = 12;

export class Session {
  /** @type {string[]} */
  #parts = [];
  #limit = Infinity;
  /** What is being done, the latest last. @type {string[]} */
  #tasks = [];
  #away = "";
  #watching = new AbortController();
  /** The part that was last asked for. An answer about any other is too late. */
  #wanted = "";
  /** Readings take turns, so that an older state never lands on a newer. */
  #reading = Promise.resolve();
  /** What the planner has chosen. */
  query = () => new URLSearchParams();

  /** @param {Workbench} bench */
  constructor(bench) {
    this.bench = bench;
    const [parts, file, drop] = [
      find("#parts", HTMLSelectElement),
      find("#file", HTMLInputElement),
      find("#drop", HTMLElement),
    ];
    bench.addEventListener("state", () => this.#tell());
    parts.onchange = () => this.open(parts.value);
    find("#all", HTMLElement).onclick = () => showParts(this, this.#parts);
    find("#open", HTMLElement).onclick = () => file.click();
    file.onchange = () => (this.#upload([...(file.files ?? [])]), (file.value = ""));
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      drop.hidden = false;
    });
    addEventListener("dragleave", () => (drop.hidden = true));
    addEventListener("drop", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      drop.hidden = true;
      this.#upload([...event.dataTransfer.files]);
    });
    find("#step", HTMLElement).onclick = () => this.download("part.step", "step");
    find("#csv", HTMLElement).onclick = () => this.download(`features.csv?units=${bench.units.symbol}`, "csv");
    // A browser has only a few connections to one server, so a tab that is out of sight does not keep one.
    document.addEventListener("visibilitychange", () => this.#watch());
  }

  async start() {
    const asked = new URLSearchParams(location.search).get("part");
    await this.#attempt("Opening…", () => this.#list());
    const name = asked ?? this.#parts[0];
    if (name) await this.open(name);
    else notify("file mild", h("p", {}, "There are no parts yet. Drop a STEP file on the page."));
  }

  async #list() {
    ({ parts: this.#parts, upload_limit: this.#limit } = await ask("parts"));
  }

  /** @param {string} name */
  async open(name) {
    this.#wanted = name;
    await this.#attempt(
      `Opening ${name}…`,
      async () => {
        const state = await ask(`${partRoute(name)}?scene=true`);
        if (this.#wanted !== name) return;
        dismiss("refusal");
        this.bench.show(state);
        // This also takes the token out of the address.
        history.replaceState(null, "", `?part=${encodeURIComponent(name)}`);
        this.#watch();
      },
      name,
    );
    const shown = this.bench.state?.name ?? "";
    if (this.#wanted === name)
      offer(find("#parts", HTMLSelectElement), [...new Set([...this.#parts, shown])].filter(Boolean), shown);
  }

  /** Shows the latest revision. With `seen`, only if that one is not shown by then. @param {number} [seen] */
  refresh(seen) {
    this.#reading = this.#reading
      .then(async () => {
        const { name = "", revision } = this.bench.state ?? {};
        if (seen !== undefined && revision !== undefined && revision === seen) return;
        const state = await ask(`${partRoute(name)}?scene=true`);
        const shown = this.bench.state;
        if (shown?.name === name && shown.revision !== state.revision) {
          this.bench.show({ ...state, edited: state.edited ?? differences(shown, state) });
        }
        this.#away = "";
      })
      .catch((error) => void (this.#away = Problem.of(error).message))
      .finally(() => this.#tell());
    return this.#reading;
  }

  async #watch() {
    this.#watching.abort();
    const { signal } = (this.#watching = new AbortController());
    while (!signal.aborted && !document.hidden && this.bench.state) {
      const { name, revision } = this.bench.state;
      try {
        const now = (await ask(`${partRoute(name)}/revision${this.#away ? "" : `?after=${revision}`}`, { signal }))
          .revision;
        this.#away = "";
        await this.refresh(now);
      } catch (error) {
        if (!signal.aborted) this.#away = Problem.of(error).message;
      }
      this.#tell();
      if (this.#away) await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
  }

  #tell() {
    const { state } = this.bench;
    const saved =
      state && `Revision ${state.revision} · ${state.log.length > 0 ? "saved in" : "edits go to"} ${state.file}`;
    const resting = this.bench.isTrial ? "Only looking: nothing is changed" : saved;
    find("#status", HTMLElement).textContent = this.#tasks.at(-1) ?? (this.#away ? `⚠ ${this.#away}` : resting);
    find("#bench", HTMLElement).ariaBusy = String(this.#tasks.length > 0 || this.#away !== "");
  }

  /** @param {string} task @param {() => Promise<unknown>} work */
  async during(task, work) {
    this.#tasks.push(task);
    this.#tell();
    try {
      await work();
    } finally {
      this.#tasks.splice(this.#tasks.indexOf(task), 1);
      this.#tell();
    }
  }

  /** The same, where a failure goes on the page. @param {string} task @param {() => Promise<unknown>} work */
  async #attempt(task, work, part = "") {
    dismiss("file");
    await this.during(task, work).catch((error) => {
      const { message, solids, violations } = Problem.of(error);
      notify(
        solids.length > 0 ? "file mild" : "file",
        h("p", {}, message),
        violations.map((one) => h("p", {}, one.message)),
        solids.length > 0 && button("List its parts", () => showParts(this, [part]), "primary"),
        solids
          .slice(0, MOST_SOLIDS)
          .map((solid, index) => button(`${index + 1}. ${solid}`, () => this.open(`${part}#${index + 1}`), "hint")),
      );
    });
  }

  /** A file that is refused does not stop the others. @param {File[]} files */
  async #upload(files) {
    /** @type {string[][]} */
    const [names, errors] = [[], []];
    for (const file of files) {
      const send = async () => {
        if (file.size > this.#limit)
          throw new Problem(413, {
            error: `${file.name}: it is larger than the limit of ${this.#limit / 2 ** 20} MiB`,
          });
        names.push((await ask(`parts?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file })).name);
      };
      await this.during(`Sending ${file.name}…`, send).catch((error) => errors.push(Problem.of(error).message));
    }
    await this.#attempt("Opening…", () => this.#list());
    if (names.length > 0) await this.open(names[0]);
    if (errors.length > 0)
      notify(
        "file",
        errors.map((error) => h("p", {}, error)),
      );
    const isAssembly = names.length === 1 && this.bench.state?.name !== names[0];
    if (names.length > 1 || isAssembly) await showParts(this, names);
  }

  /** @param {string} route @param {string} ending */
  async download(route, ending) {
    const { state } = this.bench;
    if (!state) return;
    await this.#attempt("Writing…", async () => {
      const href = URL.createObjectURL(await (await request(`${partRoute(state.name)}/${route}`)).blob());
      h("a", {
        href,
        download: `${state.name.replace(/(\.rfp)?(#\d+)?$/i, "$2").replace(/\.(step|stp|stpz|toml|json)(?=#\d+$|$)/i, "")}-r${state.revision}.${ending}`,
      }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  }
}
