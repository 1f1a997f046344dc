// Makes pages with the binary, and opens them from files in headless Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export const top = fileURLToPath(new URL("../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "dsds-pages-"));
const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

let made = 0;

/** Runs a command, and gives the file that it wrote. A status of 3 or 4 comes with results. */
export function written(words, ending = "html") {
  const path = join(folder, `${(made += 1)}.${ending}`);
  const ran = spawnSync(join(top, "target/debug/dsds"), [...words, "--output", path], { cwd: top });
  assert.ok([0, 3, 4].includes(ran.status), String(ran.stderr));
  return path;
}

/** Fails if, meanwhile, the page says anything on the console or asks for anything. */
export async function visit(path, action, width = 1300) {
  const context = await browser.newContext({ viewport: { width, height: 900 }, offline: true });
  const [page, address, complaints] = [await context.newPage(), pathToFileURL(path).href, []];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url() === address || complaints.push(request.url()));
  await page.goto(address);
  await action(page);
  await context.close();
  assert.deepEqual(complaints, []);
}

/** A deck from lines of `name type PARAMETERS > targets`. A line that begins with `&` stands as it is. */
export function deck(lines) {
  const group = (line) => {
    const [block, targets = ""] = line.split(" > ");
    const [name, type, ...values] = block.split(" ");
    return line.startsWith("&")
      ? `${line} &END`
      : `&BLOCK ${type}=${name} ${values.join(" ")} OUT=${targets} &END`;
  };
  return saved(`${(made += 1)}.nml`, lines.map(group).join("\n"));
}
