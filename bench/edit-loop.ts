// How long a saved section takes to show in an open library, in Chromium. It edits a copy.
// Usage: tsx bench/edit-loop.ts SITE --file PATH --text TEXT --view PATH [--times N] [--map ...]

import { spawn } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { packageRoot } from "../cli/paths.ts";
import { allChecked, launchBrowser } from "../tests/browser/support.ts";
import { tempFolder } from "../tests/support/temp-site.ts";

/** Long enough for the other cards and the schemas. */
const BETWEEN_SAVES_MS = 4000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    file: { type: "string", default: "" },
    text: { type: "string", default: "" },
    view: { type: "string", default: "" },
    times: { type: "string", default: "9" },
    map: { type: "string", multiple: true, default: [] },
    offline: { type: "boolean" },
  },
});
const [original] = positionals;
if (!original || !values.file || !values.text) {
  throw new Error("Give SITE, a --file in it, and a --text of that file that words may follow.");
}
const site = tempFolder();
cpSync(original, site, { recursive: true });
const source = readFileSync(join(site, values.file), "utf8");
if (!source.includes(values.text)) throw new Error(`${values.file} does not hold --text`);

const browser = await launchBrowser();
const flags = ["--offline", "--port", "0", ...values.map.flatMap((map) => ["--map", map])];
const command = [join(packageRoot, "dist/cli/main.js"), "dev", site, ...flags];
const server = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "pipe"] });
let updatedAt = 0;
createInterface(server.stderr).on("line", (line) => {
  if (/^(Updated$|Restarted)/.test(line)) updatedAt = Date.now();
});
try {
  let library: string | undefined;
  for await (const line of createInterface(server.stdout)) {
    library = /^Library: (\S+)/.exec(line)?.[1];
    if (library) break;
  }
  if (!library) throw new Error(`The server did not start. Try: node ${command.join(" ")}`);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(library);
  await allChecked(page);
  await page.goto(library + values.view);
  await page.locator("iframe.shown").first().waitFor();

  const times: number[] = [];
  for (let save = 1; save <= Number(values.times); save++) {
    await sleep(BETWEEN_SAVES_MS);
    const word = `saved${save}x`;
    const shown = page.waitForFunction(
      `[...document.querySelectorAll("iframe.shown")].some((frame) =>
        frame.contentDocument.body.textContent.includes("${word}")) && Date.now()`,
      undefined,
      { polling: 10 },
    );
    await sleep(100);
    const savedAt = Date.now();
    writeFileSync(join(site, values.file), source.replace(values.text, values.text + word));
    const ms = Number(await (await shown).jsonValue()) - savedAt;
    times.push(ms);
    console.log(`save ${save}: served after ${updatedAt - savedAt} ms, shown after ${ms} ms`);
  }
  console.log(`median: ${times.sort((a, b) => a - b)[times.length >> 1]} ms`);
} finally {
  await browser.close();
  server.kill();
}
