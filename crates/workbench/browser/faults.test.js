// Ways in which a page can lose or mistake what its user meant.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Units } from "../page/format.js";
import { refeature } from "./harness.js";
import {
  bench,
  BRACKET,
  DESIGN,
  downloaded,
  drop,
  edit,
  HOUSING,
  marked,
  PLAN,
  press,
  shows,
  text,
  type,
} from "./using.js";

test("what has no unit is in the unit shown", async (context) => {
  const read = (/** @type {string} */ typed) => new Units("in").read("depth", typed);
  assert.deepEqual(["1 1/2", "3mm", "1 from base.left", "bore + 1/8", "2 * wall"].map(read), [
    "38.1",
    "3",
    "25.4 from base.left",
    "bore + (1/8) * 25.4",
    "2 * wall",
  ]);
  const { page } = await bench(context, HOUSING);
  await page.selectOption("#units", "in");
  await type(page, DESIGN, "hole5", "diameter", "1/4");
  await edit(page, () => page.keyboard.press("Enter"));
  await shows(page, "#changes", /→ 0.25 in/);
  await page.click(`[data-view=${DESIGN}] .add`);
  await page.fill("#field-diameter", "1/8 + 1/8");
  await page.fill("#field-depth", ".1");
  await page.fill("#field-x", "1 from base.left");
  await edit(page, () => page.keyboard.press("Enter"));
  await page.selectOption("#units", "mm");
  assert.match(await text(page, PLAN, "hole5"), /Ø6.35/);
  assert.match(await text(page, DESIGN, "hole7"), /Ø6.35\s↧2.54/);
  await shows(page, "#inspector h2", /hole7/);
  assert.equal(await page.inputValue("#field-x"), "25.4 from base.left");
});

test("an expression is not replaced unasked, and typing outlasts a reply", async (context) => {
  const { page } = await bench(context, BRACKET);
  await type(page, DESIGN, "hub", "diameter", "34");
  await page.keyboard.press("Enter");
  await shows(page, ".notice.expression", /bore \+ 2 \* wall/);
  await press(page, "Keep it");
  assert.equal(await page.inputValue("#field-diameter"), "32");
  await page.fill("#field-diameter", "34");
  await page.keyboard.press("Enter");
  await edit(page, () => press(page, "Replace it"));

  let answer = () => {};
  const typed = new Promise((resolve) => (answer = () => resolve(null)));
  await page.route("**/apply", (route) => typed.then(() => route.continue()));
  await type(page, DESIGN, "key", "width", "9");
  await page.keyboard.press("Enter");
  await page.fill("#field-depth", "2");
  await edit(page, answer);
  await page.locator("#field-width:not(.dirty)").waitFor();
  await page.keyboard.type(".5");
  await edit(page, () => page.keyboard.press("Enter"));
  assert.match(await text(page, DESIGN, "key"), /× 9\s↧2.5/);
});

test("a refusal is in the user's words, and a finished batch leaves nothing behind", async (context) => {
  const { page } = await bench(context, HOUSING);
  await type(page, DESIGN, "pocket1", "depth", "35");
  await page.keyboard.press("Enter");
  await shows(page, ".refusal", /The depth of hole5 would be -15 mm/);
  assert.doesNotMatch(await page.innerText(".refusal"), /[_=`]|\.rfp|\w\.[a-z]/);
  assert.deepEqual(await marked(page, DESIGN, "chosen"), ["hole5"]);

  await press(page, "Batch");
  await type(page, DESIGN, "pocket1", "depth", "35");
  await page.keyboard.press("Enter");
  await type(page, DESIGN, "base", "height", "50");
  await page.keyboard.press("Enter");
  await edit(page, () => press(page, "Apply all"));
  await page.locator(".notice.batch").waitFor({ state: "detached" });
  assert.match(await text(page, PLAN, "pocket1"), /↧35/);
  assert.deepEqual([await page.locator("#log li").count(), await page.locator(".notice").count()], [1, 0]);
});

test("several files open, keep their whole names, and are compared when replaced", async (context) => {
  const { page, folder } = await bench(context, BRACKET);
  const housing = readFileSync(HOUSING, "utf8");
  await drop(page, { "bracket.v2.step": housing, "other.step": housing });
  await shows(page, "#dialog", /bracket.v2.step.*other.step/);
  await press(page, "Close");
  assert.match((await downloaded(page, () => page.click("#step"))).name, /^bracket\.v2-r\d+\.step$/);

  await type(page, PLAN, "pocket1", "depth", "15");
  await edit(page, () => page.keyboard.press("Enter"));
  const [product, revised] = [join(folder, ".revised.rfp"), join(folder, ".revised.step")];
  refeature("open", HOUSING, "-o", product);
  refeature("set", product, "slot1.width=18");
  refeature("export", product, "-o", revised);
  writeFileSync(join(folder, "bracket.v2.step"), readFileSync(revised));
  await shows(page, ".notice.warning", /bracket.v2.step has changed/);
  await page.locator(".notice.warning").getByRole("button", { name: "Compare" }).click();
  await shows(page, "#changes", /width 14 → 18 mm/);
  await press(page, "Back");
  await edit(page, () => page.getByRole("button", { name: "Start again" }).click());
  assert.match(await text(page, PLAN, "slot1"), /× 18/);
});
