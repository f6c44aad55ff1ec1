// Starts the page: on the state that a report holds, or else on a server.

import { showAdding } from "./adding.js";
import { find } from "./dom.js";
import { Editor } from "./editing.js";
import { faces } from "./faces.js";
import { Inspector } from "./inspector.js";
import { showHistory, showWarnings } from "./messages.js";
import { Job } from "./plan.js";
import { Session } from "./session.js";
import { toolbar } from "./toolbar.js";
import { Workbench } from "./workbench.js";

const reported = document.getElementById("state")?.textContent;
const bench = new Workbench();
toolbar(bench);

if (reported) {
  showWarnings(bench);
  new Inspector(bench, null, new Job(bench, null));
  faces(bench, null);
  bench.show(JSON.parse(reported));
  find("#title", HTMLElement).textContent = bench.state?.name ?? "";
  find("#print", HTMLElement).onclick = () => print();
} else {
  const session = new Session(bench);
  const editor = new Editor(session);
  const job = new Job(bench, editor);
  const inspector = new Inspector(bench, editor, job);
  session.query = () => job.query();
  faces(bench, editor);
  showWarnings(
    bench,
    () => editor.travel("renew"),
    () => editor.compare(),
  );
  bench.onAdd = (view) => showAdding(inspector, view);
  bench.addEventListener("state", () => showHistory(bench, editor));
  session.start();
}
