// Starts the page: on the state that a report holds, or else on a server.

import { showAdding } from "./adding.js";
import { find } from "./dom.js";
import { Editor } from "./editing.js";
import { Inspector } from "./inspector.js";
import { showHistory, showWarnings } from "./messages.js";
import { Session } from "./session.js";
import { toolbar } from "./toolbar.js";
import { Workbench } from "./workbench.js";

const reported = document.getElementById("state")?.textContent;
const bench = new Workbench();
toolbar(bench);
showWarnings(bench);

if (reported) {
  new Inspector(bench, null);
  bench.show(JSON.parse(reported));
  find("#title", HTMLElement).textContent = bench.state?.name ?? "";
  find("#print", HTMLElement).onclick = () => print();
} else {
  const session = new Session(bench);
  const inspector = new Inspector(bench, new Editor(session));
  bench.onAdd = (view) => showAdding(inspector, view);
  bench.addEventListener("state", () => showHistory(bench));
  session.start();
}
