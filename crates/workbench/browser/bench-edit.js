// How long an edit takes to show in both views: from Enter in a field until both pictures are drawn.
// `node bench-edit.js [PART FEATURE.PARAMETER]` takes a part of your own instead of the plate.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { drawn, launch, refeature, row, serve, visit } from "./harness.js";

const EDITS = 21;

/**
 * A STEP plate of 300 faces, with rows of pockets, counterbored holes, blind holes and through holes.
 * @param {string} folder
 */
function plate(folder) {
  const through = 'bottom = "base.bottom"';
  /** @type {[number, (index: number) => string[]][]} */
  const rows = [
    [
      10,
      (i) => [
        'class = "rounded_rectangular_pocket"',
        "length = 18",
        "width = 14",
        "corner_radius = 3",
        `depth = ${4 + i / 2}`,
      ],
    ],
    [
      8,
      () => [
        'class = "counterbored_through_hole"',
        through,
        "diameter = 6.6",
        "counterbore_diameter = 11",
        "counterbore_depth = 6",
      ],
    ],
    [10, (i) => ['class = "blind_hole"', "diameter = 8", `depth = ${5 + i / 2}`]],
    [10, () => ['class = "through_hole"', through, "diameter = 5"]],
  ];
  const features = rows.flatMap(([count, settings], y) =>
    Array.from({ length: 2 * count }, (_, x) => [
      `[features.f${y}_${x}]`,
      ...settings(x),
      'top = "base.top"',
      `x = "${20 + 26 * x} from base.left"`,
      `y = "${20 + 26 * y} from base.front"`,
    ]),
  );
  const [design, step] = [join(folder, "plate.toml"), join(folder, "plate.step")];
  writeFileSync(
    design,
    ["[features.base]", 'class = "block"', "length = 534", "width = 118", "height = 20", ...features.flat()].join("\n"),
  );
  refeature("export", design, "-o", step);
  return step;
}

/** In the page: submits the form, and gives milliseconds until each stage is over. @returns {Promise<number[]>} */
function submit() {
  return new Promise((resolve, reject) => {
    const [start, old] = [performance.now(), document.body.dataset.drawn];
    const since = (/** @type {string} */ route) => {
      const entry = performance.getEntriesByType("resource").findLast(({ name }) => name.includes(route));
      return entry ? entry.startTime + entry.duration - start : NaN;
    };
    const observer = new MutationObserver(() => {
      if (document.querySelector(".refusal")) reject(new Error(document.querySelector(".refusal")?.textContent ?? ""));
      if (document.body.dataset.drawn === old) return;
      observer.disconnect();
      const issued = performance.now() - start;
      // Reading a pixel waits until the picture is really there.
      for (const canvas of document.querySelectorAll("canvas")) {
        const gl = canvas.getContext("webgl2");
        gl?.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      }
      resolve([since("/apply"), since("scene=true"), issued, performance.now() - start]);
    });
    observer.observe(document.body, { attributes: true, childList: true, subtree: true });
    performance.clearResourceTimings();
    document.querySelector("#inspector form")?.dispatchEvent(new SubmitEvent("submit", { cancelable: true }));
  });
}

const scratch = mkdtempSync(join(tmpdir(), "workbench-"));
const [part = plate(scratch), setting = "pocket1.depth"] = process.argv.slice(2);
const [feature, key] = setting.split(".");
const [{ address, stop }, browser] = [await serve(part), await launch()];
try {
  const { page } = await visit(browser, address);
  console.log(`${readFileSync(part, "latin1").match(/ADVANCED_FACE/g)?.length} faces; milliseconds from Enter`);
  /** @type {Record<string, Record<string, number>>} */
  const table = {};
  for (const view of ["design", "manufacturing"]) {
    await row(page, view, feature).dispatchEvent("click");
    const [size, times] = [Number(await page.inputValue(`#field-${key}`)), /** @type {number[][]} */ ([])];
    for (let count = 0; count < EDITS; count++) {
      await page.fill(`#field-${key}`, String(size - 0.01 * (count + 1)));
      // A person is not quicker than this, and the last frame is done by then.
      await page.waitForTimeout(400);
      times.push(await page.evaluate(submit));
      await drawn(page);
    }
    const sorted = (/** @type {number} */ stage) => times.map((one) => Math.round(one[stage])).sort((a, b) => a - b);
    const [applied, received, issued, shown] = [0, 1, 2, 3].map((stage) => sorted(stage)[EDITS >> 1]);
    table[`${view}, median`] = {
      applied,
      received,
      issued,
      shown,
      first: Math.round(times[0][3]),
      worst: sorted(3)[EDITS - 1],
    };
  }
  console.table(table);
} finally {
  await Promise.all([browser.close(), stop()]);
  rmSync(scratch, { recursive: true });
}
