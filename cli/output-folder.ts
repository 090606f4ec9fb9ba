import {
  appendFile,
  lstat,
  mkdir,
  readdir,
  realpath,
  rm,
  rmdir,
  writeFile,
} from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { isFile, isInside } from "./paths.ts";
import { readText } from "./text-file.ts";
import { UserError } from "./user-error.ts";

const LEDGER = ".vitrine-files";

/**
 * A folder that a command fills. Its ledger lists the files that Vitrine wrote there, and no
 * other file is ever replaced or removed.
 */
export class OutputFolder {
  private readonly written = new Set<string>();

  private constructor(
    readonly dir: string,
    private readonly earlier: Set<string>,
  ) {}

  /** Fails early, before any long step, if `open` would. */
  static async check(dir: string): Promise<void> {
    if (isFile(dir)) throw new UserError(`${dir} is a file. Choose a folder for the output.`);
    if (isFile(join(dir, LEDGER))) return;
    const names = await readdir(dir).catch(() => []);
    const foreign = names.find((name) => !name.startsWith("."));
    if (foreign) {
      throw new UserError(
        `${dir} holds files that Vitrine did not write, such as ${foreign}. ` +
          "Choose an empty or new folder.",
      );
    }
  }

  static async open(dir: string): Promise<OutputFolder> {
    await OutputFolder.check(dir);
    await mkdir(dir, { recursive: true });
    const ledger = join(dir, LEDGER);
    const lines = isFile(ledger) ? (await readText(ledger)).split(/\r?\n/) : [];
    return new OutputFolder(await realpath(dir), new Set(lines.filter(Boolean)));
  }

  has(name: string): boolean {
    return this.written.has(name);
  }

  /** `name` is relative, with forward slashes. */
  async write(name: string, content: string | Uint8Array): Promise<void> {
    const path = await this.confine(name);
    if (!path || name === LEDGER) throw new UserError(`${name} would lie outside ${this.dir}.`);
    if (this.earlier.has(name) || this.written.has(name)) await rm(path, { force: true });
    else if (await lstat(path).catch(() => undefined)) {
      throw new UserError(`${path} is in the way, and Vitrine did not write it.`);
    } else await appendFile(join(this.dir, LEDGER), `${name}\n`);
    this.written.add(name);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, content, { flag: "wx" });
  }

  /** Removes what an earlier run wrote and this one did not. */
  async finish(): Promise<void> {
    for (const name of this.earlier) {
      const path = this.written.has(name) ? undefined : await this.confine(name);
      if (!path || !isFile(path)) continue;
      await rm(path);
      await this.removeEmptyFolders(dirname(path));
    }
    await writeFile(join(this.dir, LEDGER), [...this.written].map((name) => `${name}\n`).join(""));
  }

  /** The path of `name`, unless dots or links lead it out of the folder. */
  private async confine(name: string): Promise<string | undefined> {
    const path = resolve(this.dir, name);
    if (path === this.dir || !isInside(this.dir, path) || /[\r\n]/.test(name)) return undefined;
    for (let parent = dirname(path); ; parent = dirname(parent)) {
      const real = await realpath(parent).catch(() => undefined);
      if (real) return isInside(this.dir, real) ? path : undefined;
    }
  }

  private async removeEmptyFolders(dir: string): Promise<void> {
    if (dir === this.dir || (await readdir(dir)).length > 0) return;
    await rmdir(dir);
    await this.removeEmptyFolders(dirname(dir));
  }
}
