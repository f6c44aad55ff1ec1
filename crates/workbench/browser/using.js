// What the tests in Chromium do with the page. SCREENSHOTS names a folder to keep pictures in.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { drawn, launch, ROOT, row, serve, visit } from "./harness.js";

/** @import {Page} from "playwright-core" */
/** @import {TestContext} from "node:test" */

export const [HOUSING, BRACKET] = ["housing.step", "bracket.toml"].map((name) => join(ROOT, "examples", name));
export const [DESIGN, PLAN] = ["design", "manufacturing"];
const browser = await launch();
after(() => browser.close());

/** A page that must have had no errors by the end of the test. @param {TestContext} context @param {string} address */
export async function open(context, address) {
  const { page, errors } = await visit(browser, address);
  context.after(async () => {
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${context.name}.png`) });
    await page.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/** @param {TestContext} context @param {string} file @param {number} [count] Of pages */
export async function bench(context, file, count = 1) {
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
export async function edit(page, action) {
  const old = await drawn(page);
  await action();
  await drawn(page, old);
}

/** @param {Page} page @param {string} view @param {string} feature @param {string} key @param {string} value */
export async function type(page, view, feature, key, value) {
  await row(page, view, feature).click();
  await page.fill(`#field-${key}`, value);
}

/** @param {Page} page @param {string} view @param {string} feature */
export const text = (page, view, feature) => row(page, view, feature).innerText();

/** @param {Page} page @param {string} view @param {string} mark */
export const marked = (page, view, mark) =>
  page
    .locator(`[data-view=${view}] tr.${mark}[data-feature]`)
    .evaluateAll((rows) => rows.map((one) => one.dataset.feature));

/** The shares of a pane's picture that are drawn on, and of each colour that has a meaning. @param {Page} page @param {string} view */
export async function colours(page, view) {
  const picture = await page.locator(`[data-view=${view}] canvas`).screenshot();
  return page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(image.width, image.height).getContext("2d")
    );
    context.drawImage(image, 0, 0);
    const [{ data }, shares] = [
      context.getImageData(0, 0, image.width, image.height),
      { dark: 0, orange: 0, magenta: 0, red: 0, green: 0 },
    ];
    for (let i = 0; i < data.length; i += 4) {
      const [red, green, blue] = [data[i], data[i + 1], data[i + 2]];
      if (red + green + blue < 560) shares.dark += 4 / data.length;
      if (red > blue + 100 && green > blue) shares.orange += 4 / data.length;
      if (red > green + 80 && red > blue + 80 && green < blue + 30) shares.red += 4 / data.length;
      if (green > red + 60 && green > blue + 45) shares.green += 4 / data.length;
      if (red > green + 25 && blue > green + 25) shares.magenta += 4 / data.length;
    }
    return shares;
  }, picture.toString("base64"));
}

/** Clicks a pane, so far right of and below its middle. @param {Page} page @param {string} view */
export async function click(page, view, x = 0, y = 0) {
  const box = await page.locator(`[data-view=${view}] canvas`).boundingBox();
  assert.ok(box);
  await page.mouse.click(box.x + box.width / 2 + x, box.y + box.height / 2 + y);
}

/** @param {Page} page @param {Record<string, string>} files The content of each */
export function drop(page, files) {
  return page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    Object.entries(files).forEach(([name, content]) => dataTransfer.items.add(new File([content], name)));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, files);
}

/** Clicks a point of the housing or the bracket from above, in millimetres. @param {Page} page @param {number} x @param {number} y */
export async function pickFromAbove(page, x, y) {
  await press(page, "Top");
  const box = await page.locator(`[data-view=${DESIGN}] canvas`).boundingBox();
  assert.ok(box);
  const scale = 0.9 * Math.min(box.width / 120, box.height / 80);
  await click(page, DESIGN, (x - 60) * scale, (40 - y) * scale);
}

/** @param {Page} page @param {string} name */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Waits until some element has a text, and says what was there if none comes to. @param {Page} page @param {string} selector @param {RegExp} wanted */
export async function shows(page, selector, wanted) {
  const found = page.locator(selector);
  await found
    .filter({ hasText: wanted })
    .first()
    .waitFor()
    .catch(async () => assert.fail(`${selector} has no ${wanted}: ${await found.allTextContents()}`));
}

/** Applies what is previewed. @param {Page} page */
export const accept = (page) => edit(page, () => page.click(".notice.trial .primary"));

/** The name and the text of what an action downloads. @param {Page} page @param {() => Promise<unknown>} action */
export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), content: readFileSync(await download.path(), "utf8") };
}
