// What `--format html` writes, opened from a file in real Chromium with no network.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./browser";
import { poorContrasts } from "./contrast";

const MARKUP = "</script><img src=x onerror=alert(1)>";
const PROGRAM = `let twice f x = f (f x) in print_string "${MARKUP}"; twice (fun n -> n * 3) 2`;

const [browser, folder] = [await launch(), mkdtempSync(join(tmpdir(), "landin-"))];
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

function landin(command: string, format: string): string {
  const path = process.env.LANDIN ?? "../target/debug/landin";
  return execFileSync(path, [command, "--format", format, "-e", PROGRAM], { encoding: "utf8" });
}

for (const command of ["trace", "step"]) {
  test(`the page of ${command} steps both ways by keys and buttons, and keeps markup as text`, async () => {
    const lines = landin(command, "json").trim().split("\n").slice(0, -1);
    const steps = lines.map((line) => `step ${(JSON.parse(line) as { step: number }).step}`);
    const file = join(folder, `${command}.html`);
    writeFileSync(file, landin(command, "html"));
    const page = await browser.newPage({ offline: true });
    await page.goto(pathToFileURL(file).href);
    await page.locator("input:focus").waitFor();
    const shown = () => page.locator("section:visible h2").allInnerTexts();
    const click = (label: string) => page.locator(`label.${label}:visible`).click();

    assert.deepEqual(await shown(), [steps[0]]);
    assert.equal(await page.locator(".output:visible").count(), 0);
    for (const key of ["ArrowRight", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
    assert.deepEqual(await shown(), [steps[1]]);
    await click("next");
    assert.deepEqual(await shown(), [steps[2]]);
    await click("end");
    assert.equal(await page.locator(".ending:visible").innerText(), "- : int = 18");
    assert.equal(await page.locator(".output:visible").innerText(), MARKUP);
    await click("back");
    assert.deepEqual(await shown(), [steps.at(-2)]);
    assert.equal(await page.locator("img, script").count(), 0);
    for (const colorScheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme });
      assert.deepEqual(await poorContrasts(page), []);
    }
  });
}
