// npm packages in the cache. Those that are asked for together are installed together, into a
// folder that never changes afterwards, so that several processes can share the cache.

import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build } from "esbuild";
import semver from "semver";
import { messageOf } from "../user-error.ts";
import { digest, writeAtomically } from "./downloads.ts";
import { NpmUnavailable, npmInstall } from "./npm-client.ts";
import type { PackageRef } from "./package-url.ts";

/** How a package's entry is chosen. These are the conditions that wrangler uses. */
export const PACKAGE_RESOLUTION = {
  platform: "browser" as const,
  conditions: ["workerd", "worker", "browser", "module"],
};

export const BROWSER_RESOLUTION = {
  platform: "browser" as const,
  conditions: ["browser", "module"],
};

export interface PackageFile {
  path: string;
  /** The entry for islands, if the package has one. */
  browserPath: string | undefined;
  /** The package's folder. */
  dir: string;
  sideEffects: boolean;
}

interface Wanted {
  ref: PackageRef;
  /** Takes the folder that holds `node_modules`. */
  installed(root: string): void;
  failed(error: Error): void;
}

/** By cache entry. Failures stay too, so that no rebuild waits for them again. */
const installs = new Map<string, Promise<string>>();

export class NpmPackages {
  private readonly files = new Map<string, Promise<PackageFile>>();
  private queue: Wanted[] = [];
  private installing: Promise<void> = Promise.resolve();

  constructor(
    private readonly dir: string,
    private readonly progress: (text: string) => void,
  ) {}

  /** Rejects with the cause. */
  fileOf(ref: PackageRef): Promise<PackageFile> {
    const key = `${label(ref)}${ref.subpath}`;
    const file = this.files.get(key) ?? this.rootOf(ref).then((root) => findEntry(root, ref));
    this.files.set(key, file);
    return file;
  }

  private rootOf(ref: PackageRef): Promise<string> {
    const entry = this.entryPath(ref);
    const root = installs.get(entry) ?? this.findOrInstall(ref);
    installs.set(entry, root);
    return root;
  }

  private async findOrInstall(ref: PackageRef): Promise<string> {
    // npm would also take a Git URL or a path, and run code to prepare it.
    const isName = /^(@[\w~][\w.~-]*\/)?[\w~][\w.~-]*$/.test(ref.name);
    const isVersion = semver.validRange(ref.range) !== null || /^[a-z][\w-]*$/i.test(ref.range);
    if (!isName || !isVersion) throw new Error(`${label(ref)} is not a package name and version`);

    const folder = await readFile(this.entryPath(ref), "utf8").catch(() => undefined);
    const root = folder && join(this.dir, folder);
    if (root && existsSync(join(root, "node_modules", ref.name))) return root;
    return new Promise((installed, failed) => {
      if (this.queue.push({ ref, installed, failed }) === 1) setTimeout(() => this.flush(), 30);
    });
  }

  private flush(): void {
    this.installing = this.installing.then(async () => {
      const wanted = this.queue;
      this.queue = [];
      for (const batch of withDistinctNames(wanted)) await this.install(batch);
    });
  }

  /** A batch that fails is halved until the package at fault stands alone. */
  private async install(batch: Wanted[]): Promise<void> {
    try {
      const root = await this.installTogether(batch.map(({ ref }) => ref));
      for (const { installed } of batch) installed(root);
    } catch (error) {
      if (batch.length > 1 && !(error instanceof NpmUnavailable)) {
        await this.install(batch.slice(0, batch.length >> 1));
        await this.install(batch.slice(batch.length >> 1));
        return;
      }
      for (const { ref, failed } of batch) {
        failed(new Error(`cannot install ${label(ref)}: ${messageOf(error)}`));
      }
    }
  }

  private async installTogether(refs: PackageRef[]): Promise<string> {
    this.progress(`Installing ${refs.map(({ name, range }) => `${name}@${range}`).join(", ")}`);
    await mkdir(this.dir, { recursive: true });
    const root = await mkdtemp(join(this.dir, "packages-"));
    try {
      const dependencies = Object.fromEntries(refs.map(({ name, range }) => [name, range]));
      await writeFile(join(root, "package.json"), JSON.stringify({ private: true, dependencies }));
      await npmInstall(root);
    } catch (error) {
      await rm(root, { recursive: true, force: true });
      throw error;
    }
    await Promise.all(refs.map((ref) => writeAtomically(this.entryPath(ref), basename(root))));
    return root;
  }

  private entryPath(ref: PackageRef): string {
    return join(this.dir, `${digest(label(ref))}.entry`);
  }
}

function label({ name, range }: PackageRef): string {
  return `npm:${name}@${range}`;
}

/** One package.json can hold only one version of a package. */
function withDistinctNames(wanted: Wanted[]): Wanted[][] {
  const batches: Wanted[][] = [];
  for (const item of wanted) {
    const batch = batches.find((others) => others.every(({ ref }) => ref.name !== item.ref.name));
    if (batch) batch.push(item);
    else batches.push([item]);
  }
  return batches;
}

async function findEntry(root: string, ref: PackageRef): Promise<PackageFile> {
  const specifier = `${ref.name}${ref.subpath}`;
  const [found, forBrowsers] = await Promise.all(
    [PACKAGE_RESOLUTION, BROWSER_RESOLUTION].map((rules) => resolveIn(root, specifier, rules)),
  );
  if (!found) throw new Error(`${label(ref)} has no module at ".${ref.subpath}"`);
  return { ...found, browserPath: forBrowsers?.path, dir: join(root, "node_modules", ref.name) };
}

async function resolveIn(
  root: string,
  specifier: string,
  rules: typeof PACKAGE_RESOLUTION,
): Promise<Pick<PackageFile, "path" | "sideEffects"> | undefined> {
  let found: Pick<PackageFile, "path" | "sideEffects"> | undefined;
  await build({
    ...rules,
    bundle: true,
    write: false,
    logLevel: "silent",
    plugins: [
      {
        name: "find-entry",
        setup(bundler): void {
          bundler.onStart(async () => {
            const from = { kind: "import-statement", resolveDir: root } as const;
            // CDNs also serve files that a package does not export.
            for (const request of [specifier, `./node_modules/${specifier}`]) {
              const { path, sideEffects } = await bundler.resolve(request, from);
              if (path) found ??= { path, sideEffects };
            }
          });
        },
      },
    ],
  });
  return found;
}
