import { readFile } from "node:fs/promises";
import semver from "semver";
import type { Download, Downloads } from "./downloads.ts";
import type { PackageRef } from "./package-url.ts";

interface PackageMeta {
  versions?: Record<string, { yanked?: boolean }>;
}

/** The URL of the file that a `jsr:` specifier names. `JSR_URL` sets the registry, as in Deno. */
export async function jsrFileUrl(ref: PackageRef, downloads: Downloads): Promise<string> {
  const registry = (process.env.JSR_URL || "https://jsr.io").replace(/\/$/, "");
  const base = `${registry}/${ref.name}`;
  const version = semver.valid(ref.range) ?? (await pickVersion(ref, base, downloads));
  const { exports } = await readMeta<{ exports?: Record<string, string> }>(
    downloads.get(`${base}/${version}_meta.json`),
  );
  const file = exports?.[`.${ref.subpath}`];
  if (!file) throw new Error(`jsr:${ref.name}@${version} does not export ".${ref.subpath}"`);
  return new URL(file, `${base}/${version}/`).href;
}

async function pickVersion(ref: PackageRef, base: string, downloads: Downloads): Promise<string> {
  const range = ref.range === "latest" ? "*" : ref.range;
  const bestOf = async (download: Promise<Download>): Promise<string | null> => {
    const { versions = {} } = await readMeta<PackageMeta>(download);
    const usable = Object.keys(versions).filter((version) => !versions[version]?.yanked);
    return semver.maxSatisfying(usable, range);
  };
  // The cached list may be older than the version that is asked for.
  const url = `${base}/meta.json`;
  const version = (await bestOf(downloads.get(url))) ?? (await bestOf(downloads.getFresh(url)));
  if (!version) throw new Error(`no version of jsr:${ref.name} matches ${ref.range}`);
  return version;
}

async function readMeta<Meta>(download: Promise<Download>): Promise<Meta> {
  const { url, path } = await download;
  try {
    return JSON.parse(await readFile(path, "utf8")) ?? {};
  } catch {
    throw new Error(`${url} is not JSON`);
  }
}
