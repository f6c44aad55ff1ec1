// A server on a folder of its own, and a browser to look at it with. REFEATURE and CHROMIUM name other programs.
// With WORKING set, the page's files come from the checkout, so that a change to them needs no build.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

/** @import {Page} from "playwright-core" */

export const ROOT = resolve(import.meta.dirname, "../../..");
const PROGRAM = resolve(process.env.REFEATURE ?? join(ROOT, "target/debug/refeature"));

/** What a command prints. @param {...string} words */
export function refeature(...words) {
  return execFileSync(PROGRAM, words, { encoding: "utf8", maxBuffer: 1 << 28 });
}

/** Serves copies of some files. @param {...string} files */
export async function serve(...files) {
  const folder = mkdtempSync(join(tmpdir(), "workbench-"));
  files.forEach((file) => copyFileSync(file, join(folder, basename(file))));
  const server = spawn(PROGRAM, ["serve", folder, "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(server, "exit");
  const [address] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  if (typeof address !== "string") throw new Error("the server did not start");
  const stop = async () => {
    server.kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  };
  return { address, folder, stop };
}

/** @param {...string} names Of a program */
export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find((path) => existsSync(path));
}

export function launch() {
  const executablePath = process.env.CHROMIUM ?? onPath("chromium");
  if (!executablePath) throw new Error("there is no chromium on the path; install it, or set CHROMIUM");
  // A machine without a graphics card draws WebGL on its processor.
  return chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader", "--disable-quic"] });
}

/** Waits until both panes have drawn a revision after `old`, and returns it. @param {Page} page */
export async function drawn(page, old = -1) {
  const revision = await page.waitForFunction(
    (old) => Number(document.body.dataset.drawn) > old && document.body.dataset.drawn,
    old,
  );
  return Number(await revision.jsonValue());
}

/**
 * A page of a browser of its own, with all the errors that it has had.
 * @param {import("playwright-core").Browser} browser @param {string} address
 */
export async function visit(browser, address) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(String(error)));
  // A refusal is a failed request, and no fault of the page.
  page.on(
    "console",
    (line) => line.type() === "error" && !line.text().includes("status of 4") && errors.push(line.text()),
  );
  if (process.env.WORKING) {
    const own = (/** @type {string} */ url) => new URL(url).pathname.slice(1) || "index.html";
    await page.route(
      (url) => url.protocol === "http:" && !url.pathname.startsWith("/api/"),
      (route) => route.fulfill({ path: join(import.meta.dirname, "../page", own(route.request().url())) }),
    );
  }
  await page.goto(address);
  await drawn(page);
  return { page, errors };
}

/** @param {Page} page @param {string} view @param {string} feature */
export function row(page, view, feature) {
  return page.locator(`.pane[data-view=${view}] tr[data-feature="${feature}"]`);
}
