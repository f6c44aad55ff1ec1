// A stock Firefox, driven by WebDriver BiDi. Playwright needs its own build of it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

/** Firefox calls its makers by itself. Without names or a proxy, it reaches only the test's server. */
const PREFERENCES = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "app.normandy.enabled": false,
  "webgl.force-enabled": true,
};

/** @param {string} program @param {import("node:test").TestContext} test It is stopped when this ends */
export async function launchFirefox(program, test) {
  const profile = mkdtempSync(join(tmpdir(), "firefox-"));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const options = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"];
  const child = spawn(program, options, { stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(child, "exit");
  test.after(async () => {
    child.kill();
    await ended;
    child.stderr.destroy();
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  });
  const address = await new Promise((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => /BiDi listening/.test(line) && resolve(line.split(" ").at(-1)));
    ended.then(() => reject(new Error("Firefox did not start")));
  });
  const socket = new WebSocket(`${address}/session`);
  await once(socket, "open");

  /** @type {((reply: any) => void)[]} */
  const waiting = [];
  /** Of the page's scripts. @type {string[]} */
  const errors = [];
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.type !== "event") waiting[message.id](message);
    else if (message.params.level === "error") errors.push(message.params.text);
  };
  /** @param {string} method @param {object} params @returns {Promise<any>} */
  const send = (method, params) =>
    new Promise((resolve, reject) => {
      const count = waiting.push((reply) => (reply.error ? reject(new Error(reply.message)) : resolve(reply.result)));
      socket.send(JSON.stringify({ id: count - 1, method, params }));
    });
  await send("session.new", { capabilities: {} });
  await send("session.subscribe", { events: ["log.entryAdded"] });
  const { context } = await send("browsingContext.create", { type: "tab" });
  await send("browsingContext.setViewport", { context, viewport: { width: 1366, height: 768 } });

  /** @param {string} type @param {object[]} actions */
  const act = (type, actions) => send("input.performActions", { context, actions: [{ type, id: type, actions }] });
  /** Waits for an element that has some text. @param {string} selector */
  const find = async (selector, text = "") => {
    const functionDeclaration = `async (selector, text) => {
      const found = () => [...document.querySelectorAll(selector)].find((one) => one.textContent.includes(text));
      for (let tries = 0; tries < 400 && !found(); tries++) await new Promise((resolve) => setTimeout(resolve, 50));
      return found();
    }`;
    const given = [selector, text].map((value) => ({ type: "string", value }));
    const call = { functionDeclaration, arguments: given, target: { context }, awaitPromise: true };
    const { sharedId } = (await send("script.callFunction", call)).result;
    if (!sharedId) throw new Error(`there is no ${selector} with "${text}". ${errors.join("; ")}`);
    return { sharedId };
  };
  return {
    errors,
    find,
    go: (/** @type {string} */ url) => send("browsingContext.navigate", { context, url, wait: "complete" }),
    /** In its middle. @param {string} selector */
    click: async (selector) =>
      act("pointer", [
        { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element: await find(selector) } },
        ...["pointerDown", "pointerUp"].map((type) => ({ type, button: 0 })),
      ]),
    type: (/** @type {string} */ keys) =>
      act(
        "key",
        [...keys].flatMap((value) => ["keyDown", "keyUp"].map((type) => ({ type, value }))),
      ),
  };
}
