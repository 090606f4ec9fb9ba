import { once } from "node:events";
import { join, relative, sep } from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { LIBRARY_DIR } from "../build/public-files.ts";
import { BLOCKS_FOLDER, SITE_FILES } from "../decofile/origin.ts";
import { stampOf } from "../file-stamp.ts";
import { cacheDir, isFolder, isInside, statOf } from "../paths.ts";
import type { Project } from "../project.ts";
import { warn } from "../terminal.ts";
import { messageOf } from "../user-error.ts";

export type Change = "blocks" | "code";

const UNWATCHED_FOLDERS = ["node_modules", ".git", "_fresh", ".wrangler", ".vitrine"];
const SOURCE_FILE = /\.([cm]?[jt]sx?|jsonc?|css)$/;
/** chokidar drops the changes to a file in the 50 ms after one that it has reported. */
const RECHECK_MS = 60;
/** A busy disk can take long between emptying a file and writing it. */
const EMPTY_MS = 1000;

/** Tells which kind of file changed, among those that a site is made from. */
export class SiteWatcher {
  private readonly files: FSWatcher;
  private readonly blockPaths: string[];
  private readonly inputs = new Set<string>();
  readonly ready: Promise<unknown>;

  constructor(
    private readonly project: Project,
    private readonly stateDir: string,
    onChange: (change: Change) => void,
  ) {
    const { site, origin } = project;
    // Whatever the origin, the site's own blocks say which apps are bundled.
    this.blockPaths = [BLOCKS_FOLDER, ...SITE_FILES].map((name) => join(site.dir, name));
    if (origin.kind === "release") this.blockPaths.push(origin.path);
    const roots = [site.dir, ...[site.engineDir, LIBRARY_DIR].filter(isFolder)];
    if (origin.kind === "release") roots.push(origin.path);
    this.files = watch(roots, { ignoreInitial: true, ignored: (path) => this.isIgnored(path) })
      .on("all", (_event, path) => {
        const change = this.classify(path);
        if (change) reportWrites(path, () => onChange(change));
      })
      .on("error", (error) => warn(`Some changes may go unnoticed: ${messageOf(error)}`));
    this.ready = once(this.files, "ready").catch(() => {});
  }

  /** Also watches what a build read outside the site, such as a folder given by `--map`. */
  follow(inputs: string[]): void {
    for (const path of inputs) {
      if (this.inputs.has(path)) continue;
      this.inputs.add(path);
      const isInstalled = isInside(cacheDir(), path) || path.split(sep).includes("node_modules");
      if (!isInstalled && !isInside(this.project.site.dir, path)) this.files.add(path);
    }
  }

  close(): Promise<void> {
    return this.files.close();
  }

  private isIgnored(path: string): boolean {
    const { dir } = this.project.site;
    if (!isInside(dir, path)) return false;
    if (isInside(this.stateDir, path) && relative(this.stateDir, path).startsWith("vitrine-")) {
      return true;
    }
    return relative(dir, path)
      .split(sep)
      .some((name) => UNWATCHED_FOLDERS.includes(name));
  }

  private classify(path: string): Change | undefined {
    const { dir } = this.project.site;
    if (this.blockPaths.some((blocks) => isInside(blocks, path))) return "blocks";
    if (isInside(join(dir, ".deco"), path)) return undefined;
    const isSource =
      !isInside(dir, path) ||
      isInside(join(dir, "static"), path) ||
      path === join(dir, ".env") ||
      SOURCE_FILE.test(path) ||
      this.inputs.has(path);
    return isSource ? "code" : undefined;
  }
}

/** Reports at once, unless an editor has only emptied the file so far, and again if it goes on. */
function reportWrites(path: string, report: () => void, waitMs = EMPTY_MS): void {
  const stamp = stampOf(path);
  const waits = waitMs > 0 && statOf(path)?.size === 0;
  if (!waits) report();
  setTimeout(() => {
    if (waits || stampOf(path) !== stamp) reportWrites(path, report, waitMs - RECHECK_MS);
  }, RECHECK_MS).unref();
}
