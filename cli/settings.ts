import { join } from "node:path";
import { parse } from "dotenv";
import { isFile } from "./paths.ts";
import { readText } from "./text-file.ts";

export type Settings = Record<string, string>;

/** Only the command may set these: a stray `VITRINE_MODE=dev` would open a production server. */
const RESERVED = ["VITRINE_MODE", "VITRINE_OFFLINE", "VITRINE_CLI_TOKEN", "VITRINE_WRITES_FILES"];

/** The site's `.env`, overridden by the environment. */
export async function readSettings(siteDir: string): Promise<Settings> {
  const entries = Object.entries({ ...(await readDotEnv(siteDir)), ...process.env });
  return Object.fromEntries(
    entries.filter(([name, value]) => value !== undefined && !RESERVED.includes(name)),
  ) as Settings;
}

export async function readDotEnv(siteDir: string): Promise<Settings> {
  const path = join(siteDir, ".env");
  return isFile(path) ? parse(await readText(path)) : {};
}
