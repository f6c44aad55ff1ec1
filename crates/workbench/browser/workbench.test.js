// Looking, editing and sharing, in a real browser.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { refeature, ROOT, row, serve } from "./harness.js";
import {
  bench,
  BRACKET,
  click,
  colours,
  DESIGN,
  drop,
  edit,
  HOUSING,
  marked,
  open,
  pickFromAbove,
  PLAN,
  press,
  shows,
  text,
  type,
} from "./using.js";

test("a pick lights up its counterpart", async (context) => {
  const { page } = await bench(context, BRACKET);
  assert.match(await page.innerText(`[data-view=${PLAN}] .list`), /Set-up 1: milling from \+Z[^]*4× hole\d grid/);
  assert.ok((await colours(page, PLAN)).orange < 0.001);
  await page.getByRole("button", { name: "Front" }).click();
  await click(page, DESIGN, 0, -30);
  assert.deepEqual(await marked(page, DESIGN, "chosen"), ["hub"]);
  assert.deepEqual(await marked(page, PLAN, "related"), ["stock", "step1"]);
  assert.match(await page.innerText("#cells"), /material[^]*design\s+hub\s+manufacturing\s+stock/i);
  assert.ok((await colours(page, PLAN)).orange > 0.02);
  assert.equal(await page.locator(`[data-view=${PLAN}] svg .tool`).count(), 1);
});

test("the cameras are linked, and the displays show what they say", async (context) => {
  const { page } = await bench(context, HOUSING);
  const whole = await colours(page, PLAN);
  await page.locator(`[data-view=${DESIGN}] canvas`).hover();
  await page.mouse.wheel(0, 600);
  assert.ok((await colours(page, PLAN)).dark < whole.dark / 2);
  await page.click("#fit");
  await page.click("#lines");
  assert.ok((await colours(page, PLAN)).dark < whole.dark / 4);
  await page.click("#lines");

  await page.locator(`[data-view=${PLAN}] .player [type=range]`).fill("2");
  assert.equal(await page.innerText(`[data-view=${PLAN}] output`), "1/9 pocket1: set-up 1");
  assert.ok((await colours(page, PLAN)).orange > 0.02);

  // The cut face is material, where the front of the part was air.
  await page.getByRole("button", { name: "Front" }).click();
  await page.getByRole("button", { name: "Y", exact: true }).click();
  await click(page, DESIGN, -200, 0);
  assert.deepEqual([await marked(page, DESIGN, "chosen"), await page.locator("#cells h3").count()], [[], 1]);
  await click(page, DESIGN, -50, -30);
  assert.deepEqual(await marked(page, DESIGN, "chosen"), ["pocket1"]);
});

test("an edit is followed, refused with hints, and undone", async (context) => {
  const { page } = await bench(context, HOUSING);
  await type(page, PLAN, "pocket1", "depth", "15");
  await edit(page, () => page.keyboard.press("Enter"));
  assert.match(await text(page, DESIGN, "pocket1"), /↧15/);
  assert.match(await page.innerText("#changes"), /design view\s+pocket1\s*depth 12 → 15 mm\s+hole5\s*depth 8 → 5/i);

  await type(page, DESIGN, "pocket1", "depth", "35");
  await page.keyboard.press("Enter");
  assert.match(await page.innerText(".violation"), /hole5/);
  assert.match(await text(page, PLAN, "pocket1"), /↧15/);
  await edit(page, () => page.locator(".hint", { hasText: "height" }).click());
  assert.match(await text(page, PLAN, "pocket1"), /↧35/);
  assert.equal(await page.locator(".notice").count(), 0);

  await edit(page, () => page.click("#undo"));
  assert.match(await text(page, PLAN, "stock"), /120 × 80 × 25/);
  assert.equal(await page.locator("#log .undone").count(), 1);
  await edit(page, () => page.keyboard.press("Control+y"));
  assert.match(await text(page, PLAN, "pocket1"), /↧35/);
});

test("a hint of the view that objects goes on top of the edit", async (context) => {
  const { page } = await bench(context, BRACKET);
  await page.click(`[data-view=${PLAN}] tr[data-pattern]`);
  await page.fill("#field-counterbore_depth", "9");
  await page.keyboard.press("Enter");
  assert.match(await page.innerText(".violation"), /design view[^]*under_the_head/i);
  await edit(page, () => page.locator(".hint", { hasText: "plate" }).click());
  assert.match(await page.innerText(`[data-view=${PLAN}] tr[data-pattern]`), /↧13.*↧9/);
});

test("features are added where the part was picked, and removed", async (context) => {
  const { page } = await bench(context, HOUSING);
  await pickFromAbove(page, 75, 30);
  await page.locator(`[data-view=${PLAN}]`).getByRole("button", { name: "Add feature" }).click();
  assert.equal(await page.inputValue("#field-top"), "pocket1.floor");
  await page.fill("#field-diameter", "4");
  await page.fill("#field-depth", "3");
  await edit(page, () => page.keyboard.press("Enter"));
  await page.keyboard.press("Escape");
  await pickFromAbove(page, 75, 30);
  const [added = ""] = await marked(page, DESIGN, "chosen");
  assert.match(await text(page, DESIGN, added), /blind hole\s+Ø4\s↧3/);
  await edit(page, () => page.getByRole("button", { name: "Remove" }).click());
  assert.equal(await row(page, PLAN, "hole7").count(), 0);

  await page.fill(
    "#command input",
    "add cross rectangular_through_slot top=base.bottom start=base.front end=base.back " +
      'x="30 from base.left" width=6 depth=3 allow=splitting; set slot1.allow=splitting',
  );
  await edit(page, () => page.keyboard.press("Enter"));
  await page.getByRole("button", { name: "Bottom" }).click();
  assert.ok((await colours(page, DESIGN)).magenta < 0.0005);
  await page.click("#interactions");
  assert.ok((await colours(page, DESIGN)).magenta > 0.002);
});

test("two browsers and the command line share one product", async (context) => {
  const {
    pages: [designer, planner],
    folder,
  } = await bench(context, HOUSING, 2);
  await type(planner, PLAN, "slot1", "width", "16");
  await type(designer, DESIGN, "pocket1", "depth", "14");
  await edit(planner, () => designer.keyboard.press("Enter"));
  assert.match(await text(planner, PLAN, "pocket1"), /↧14/);

  // What the planner had typed is still there, but is based on the old revision.
  await planner.keyboard.press("Enter");
  assert.match(await planner.innerText(".notice.outdated"), /the width of slot1 to 16 mm/);
  assert.match(await text(planner, PLAN, "slot1"), /× 14/);
  await edit(designer, () => planner.getByRole("button", { name: "as it is now" }).click());
  assert.match(await text(designer, DESIGN, "slot1"), /× 16/);

  await edit(designer, () => refeature("set", join(folder, "housing.step.rfp"), "pocket1.depth=11"));
  assert.match(await text(designer, PLAN, "pocket1"), /↧11/);
  assert.match(await designer.innerText("#changes"), /pocket1\s*depth 14 → 11/);
  assert.equal(await designer.locator("#log li").count(), 3);
});

test("files are dropped and downloaded, and their names stay text", async (context) => {
  const { page } = await bench(context, BRACKET);
  await drop(page, { "broken.step": "ISO-10303-21;\nHEADER;\n" });
  assert.match(await page.innerText(".notice.file"), /^broken.step/);
  const name = "<img src=x> & #1.step";
  await drop(page, { [name]: readFileSync(HOUSING, "utf8") });
  await row(page, PLAN, "pocket1").waitFor();
  assert.deepEqual([await page.title(), await page.locator("img").count()], [`${name} · refeature`, 0]);
  await page.selectOption("#units", "in");
  for (const [control, wanted] of /** @type {const} */ ([
    ["#step", /^ISO-10303-21;/],
    ["#csv", /depth \(in\)[^]*pocket1/],
  ])) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(control)]);
    assert.match(readFileSync(await download.path(), "utf8"), wanted);
  }
  await drop(page, { "two.step": readFileSync(join(ROOT, "tests/data/plate-and-pin.step"), "utf8") });
  await page.locator("#dialog tr", { hasText: "Zylinderstift Ø8" }).click();
  await page.locator('body[data-part="two.step#2"]').waitFor();
  assert.match(await text(page, PLAN, "stock"), /Ø0.315/);
});

test("a report works without a server, and prints as a set-up sheet", async (context) => {
  const { folder, stop } = await serve();
  context.after(stop);
  const [strategy, report] = [join(folder, "holes.toml"), join(folder, "housing.html")];
  writeFileSync(strategy, '[base]\nclasses = ["stock"]\n[[stage]]\nclasses = ["hole if coverage > 181"]\n');
  refeature("report", HOUSING, "-o", report, "--strategy", strategy);
  const page = await open(context, pathToFileURL(report).href);
  assert.ok((await page.locator(`[data-view=${PLAN}] .gap`).count()) > 0);
  await page.getByRole("row", { name: "Unexplained" }).click();
  assert.ok((await marked(page, DESIGN, "related")).includes("pocket1"));
  await row(page, DESIGN, "pocket1").click();
  assert.deepEqual([await page.isEditable("#field-depth"), await page.isVisible("#undo")], [false, false]);
  await page.emulateMedia({ media: "print" });
  assert.match(await page.innerText("body"), /^Set-up sheet: housing.step[^]*no class explains[^]*drill Ø9/);
});

test("it has what every viewer has", async (context) => {
  const { page } = await bench(context, HOUSING);
  const cut = (/** @type {Element[]} */ bars) =>
    bars.filter((bar) => bar.clientHeight > 45 || bar.scrollWidth > bar.clientWidth).length;
  assert.equal(await page.locator("#top, #tools, .pane > header, .player").evaluateAll(cut), 0);
  await page.click(`[data-view=${DESIGN}] .cube[data-side=Top]`);
  await page.locator(".cube[data-side=Front]").first().waitFor({ state: "detached" });

  await pickFromAbove(page, 25, 40);
  await pickFromAbove(page, 75, 50);
  await shows(page, "#face", /distance to #\d+12 mm/);
  await page.keyboard.press("o");
  await pickFromAbove(page, 25, 40);
  assert.deepEqual(await marked(page, DESIGN, "chosen"), []);
  await page.keyboard.press("a");
  await pickFromAbove(page, 75, 50);
  await page.keyboard.press("h");
  await pickFromAbove(page, 75, 50);
  assert.notDeepEqual(await marked(page, DESIGN, "chosen"), ["pocket1"]);
  await press(page, "Show all");

  // Under the pocket's floor, the cut face is material.
  await press(page, "Z");
  for (const [height, chosen] of /** @type {const} */ ([
    ["12", []],
    ["14", ["pocket1"]],
  ])) {
    await page.fill("#cut-at", height);
    await page.keyboard.press("Enter");
    await pickFromAbove(page, 75, 50);
    assert.deepEqual(await marked(page, DESIGN, "chosen"), chosen);
  }

  await page.keyboard.press("?");
  assert.match(await page.innerText("#keys"), /hide, isolate/);
  await page.locator(`[data-view=${DESIGN}] .shut`).click();
  assert.equal(await page.isVisible(`[data-view=${DESIGN}]`), false);
  await page.keyboard.press("/");
  await page.keyboard.type("slot");
  assert.deepEqual(await page.locator("tr:visible td:first-child").allInnerTexts(), ["slot1"]);
});
