// The page in Firefox, where there is one on the path or FIREFOX names it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { launchFirefox } from "./firefox.js";
import { onPath, ROOT, serve } from "./harness.js";

const program = process.env.FIREFOX ?? onPath("firefox", "firefox-esr") ?? "";
const ENTER = "\uE007";

test(
  "Firefox opens a part, picks and edits",
  { skip: !program && "there is no Firefox", timeout: 120_000 },
  async (context) => {
    const page = await launchFirefox(program, context);
    const { address, stop } = await serve(join(ROOT, "examples/housing.step"));
    context.after(stop);
    await page.go(address);
    await page.find("body[data-drawn]");
    await page.click("[data-view=design] .stage");
    await page.find("#inspector h2", "hole5");
    await page.click("#field-diameter");
    await page.type(`5${ENTER}`);
    await page.find("[data-view=manufacturing] [data-feature=hole5]", "Ø10.25");
    assert.deepEqual(page.errors, []);
  },
);
