// Twenty clients race to make 1,000 edits to one product. Each adds one to a counter that it has read, so an edit that
// is lost, or merged on an old revision, leaves the counter short. It exits with 1 if any is.

import assert from "node:assert/strict";
import { join } from "node:path";
import { refeature, ROOT, serve } from "./harness.js";

const [CLIENTS, EDITS] = [20, 1000];
const { address, folder, stop } = await serve(join(ROOT, "examples/bracket.toml"));
const route = `${address}api/parts/bracket.toml`;
let refused = 0;

/** @returns {Promise<import("../page/api.js").State>} */
const read = async () => (await fetch(route)).json();

/** @param {number} revision @param {string} operations */
async function apply(revision, operations) {
  const reply = await fetch(`${route}/apply`, { method: "POST", body: JSON.stringify({ revision, operations }) });
  assert.ok([200, 409].includes(reply.status), await reply.text());
  return reply.ok;
}

/** @param {import("../page/api.js").State} state */
const counter = ({ views }) => views[0].parameters?.counter ?? NaN;

/** @param {number} client */
async function work(client) {
  for (let done = 0; done < EDITS / CLIENTS;) {
    const state = await read();
    if (await apply(state.revision, `set counter=${counter(state) + 1} hub.note=${client}-${done}`)) done++;
    else refused++;
  }
}

try {
  // Every edit moves a face, so the manufacturing view has to follow.
  assert.ok(await apply((await read()).revision, 'define counter=0; set hub.height="18 + counter / 100"'));
  const start = performance.now();
  await Promise.all(Array.from({ length: CLIENTS }, (_, client) => work(client)));
  const [seconds, state] = [(performance.now() - start) / 1000, await read()];
  const logged = new Set(refeature("log", join(folder, "bracket.toml.rfp")).match(/hub\.note=\S+/g)).size;
  console.log(`${CLIENTS} clients, ${EDITS} edits in ${seconds.toFixed(1)} s, after ${refused} refusals as outdated`);
  console.log(`the counter is at ${counter(state)}, and the file's log has ${logged} of them`);
  assert.deepEqual([counter(state), logged, state.views.every((view) => view.consistent)], [EDITS, EDITS, true]);
} finally {
  await stop();
}
