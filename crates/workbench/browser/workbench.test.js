// The page in a real browser, used as a designer and a planner would. SCREENSHOTS names a folder to keep pictures in.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { drawn, launch, refeature, ROOT, row, serve, visit } from "./harness.js";

/** @import {Page} from "playwright-core" */
/** @import {TestContext} from "node:test" */

const [HOUSING, BRACKET] = ["housing.step", "bracket.toml"].map((name) => join(ROOT, "examples", name));
const [DESIGN, PLAN] = ["design", "manufacturing"];
const browser = await launch();
after(() => browser.close());

/** A page that must have had no errors by the end of the test. @param {TestContext} context @param {string} address */
async function open(context, address) {
  const { page, errors } = await visit(browser, address);
  context.after(async () => {
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${context.name}.png`) });
    await page.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/** @param {TestContext} context @param {string} file @param {number} [count] Of pages */
async function bench(context, file, count = 1) {
  const { address, folder, stop } = await serve(file);
  const pages = [];
  try {
    while (pages.length < count) pages.push(await open(context, address));
  } finally {
    context.after(stop);
  }
  return { page: pages[0], pages, folder };
}

/** Does something, and waits for the revision that it makes. @param {Page} page @param {() => unknown} action */
async function edit(page, action) {
  const old = await drawn(page);
  await action();
  await drawn(page, old);
}

/** @param {Page} page @param {string} view @param {string} feature @param {string} key @param {string} value */
async function type(page, view, feature, key, value) {
  await row(page, view, feature).click();
  await page.fill(`#field-${key}`, value);
}

/** @param {Page} page @param {string} view @param {string} feature */
const text = (page, view, feature) => row(page, view, feature).innerText();

/** @param {Page} page @param {string} view @param {string} mark */
const marked = (page, view, mark) =>
  page
    .locator(`[data-view=${view}] tr.${mark}[data-feature]`)
    .evaluateAll((rows) => rows.map((one) => one.dataset.feature));

/** The shares of a pane's picture that are drawn on, orange and magenta. @param {Page} page @param {string} view */
async function colours(page, view) {
  const picture = await page.locator(`[data-view=${view}] canvas`).screenshot();
  return page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(image.width, image.height).getContext("2d")
    );
    context.drawImage(image, 0, 0);
    const [{ data }, shares] = [
      context.getImageData(0, 0, image.width, image.height),
      { dark: 0, orange: 0, magenta: 0 },
    ];
    for (let i = 0; i < data.length; i += 4) {
      const [red, green, blue] = [data[i], data[i + 1], data[i + 2]];
      if (red + green + blue < 560) shares.dark += 4 / data.length;
      if (red > blue + 100 && green > blue) shares.orange += 4 / data.length;
      if (red > green + 25 && blue > green + 25) shares.magenta += 4 / data.length;
    }
    return shares;
  }, picture.toString("base64"));
}

/** Clicks a pane, so far right of and below its middle. @param {Page} page @param {string} view */
async function click(page, view, x = 0, y = 0) {
  const box = await page.locator(`[data-view=${view}] canvas`).boundingBox();
  assert.ok(box);
  await page.mouse.click(box.x + box.width / 2 + x, box.y + box.height / 2 + y);
}

/** @param {Page} page @param {string} name @param {string} content */
function drop(page, name, content) {
  return page.evaluate(
    ([name, content]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, content],
  );
}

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

  await page.locator(`[data-view=${PLAN}] .player input`).fill("2");
  assert.equal(await page.innerText(`[data-view=${PLAN}] .player output`), "1/9 pocket1: set-up 1");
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
  assert.match(await page.innerText("#changes"), /design view\s+pocket1\s*depth 12 → 15\s+hole5\s*depth 8 → 5/i);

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
  await page.getByRole("button", { name: "Top" }).click();
  await click(page, PLAN, 60, 30);
  await page.locator(`[data-view=${PLAN}]`).getByRole("button", { name: "Add feature" }).click();
  assert.equal(await page.inputValue("#field-top"), "pocket1.floor");
  await page.fill("#field-diameter", "4");
  await page.fill("#field-depth", "3");
  await edit(page, () => page.keyboard.press("Enter"));
  await page.keyboard.press("Escape");
  await click(page, DESIGN, 60, 30);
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
  assert.match(await planner.innerText(".notice.outdated"), /set slot1.width=16/);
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
  await drop(page, "broken.step", "ISO-10303-21;\nHEADER;\n");
  assert.match(await page.innerText(".notice.file"), /^broken.step/);
  const name = "<img src=x> & #1.step";
  await drop(page, name, readFileSync(HOUSING, "utf8"));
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
  await drop(page, "two.step", readFileSync(join(ROOT, "tests/data/plate-and-pin.step"), "utf8"));
  await page.getByRole("button", { name: "2. Zylinderstift Ø8" }).click();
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
