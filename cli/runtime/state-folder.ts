import { mkdir, readdir, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { connect, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { contentHash } from "../hash.ts";
import { isFile, isFolder } from "../paths.ts";
import { codeOf, UserError } from "../user-error.ts";
import { temporaryFolder } from "./janitor.ts";
import { listenPatiently } from "./port.ts";
import { CHANNEL_KEY, RUNNER_KEY, STORE_KEY } from "./workerd-config.ts";

const BUILDS_FOLDER = "vitrine-builds";
const FOLLOWED_FILE = "vitrine-followed";

/** Holds a server's Durable Objects and the build that it runs. All our names start `vitrine-`. */
export class StateFolder {
  private builds = 0;

  private constructor(
    readonly dir: string,
    readonly close: () => void,
  ) {}

  /** Without a path, the folder is temporary. */
  static async open(path: string | undefined): Promise<StateFolder> {
    if (path === undefined) {
      const { dir, remove } = temporaryFolder();
      return new StateFolder(dir, remove);
    }
    if (isFile(path)) throw new UserError(`--state ${path} is a file. It must be a folder.`);
    await mkdir(path, { recursive: true });
    const dir = await realpath(path);
    const lock = await lockFolder(dir);
    await rm(join(dir, BUILDS_FOLDER), { recursive: true, force: true });
    return new StateFolder(dir, () => lock.close());
  }

  nextBuildDir(): string {
    this.builds += 1;
    return join(this.dir, BUILDS_FOLDER, String(this.builds));
  }

  /** The version of the followed files that the store last got, if any. */
  async readFollowed(): Promise<string | undefined> {
    if (!isFolder(join(this.dir, STORE_KEY))) return undefined;
    return readFile(join(this.dir, FOLLOWED_FILE), "utf8").catch(() => undefined);
  }

  writeFollowed(version: string): Promise<void> {
    return writeFile(join(this.dir, FOLLOWED_FILE), version);
  }

  forgetFollowed(): Promise<void> {
    return rm(join(this.dir, FOLLOWED_FILE), { force: true });
  }
}

/** Each socket and each loaded build leaves a database behind, and none outlives its server. */
export async function clearChannels(stateDir: string): Promise<void> {
  for (const name of await readdir(stateDir)) {
    if (![CHANNEL_KEY, RUNNER_KEY].some((key) => name.startsWith(`${key}-`))) continue;
    await rm(join(stateDir, name), { recursive: true, force: true, maxRetries: 5 });
  }
}

/** The lock is a listening socket: unlike a file, the system frees it when its process dies. */
async function lockFolder(dir: string): Promise<Server> {
  const path = await lockAddress(`vitrine-${contentHash(dir)}`);
  try {
    return (await listenPatiently({ path })).unref();
  } catch (error) {
    if (codeOf(error) !== "EADDRINUSE") throw error;
    throw new UserError(`Another server is using ${dir}. Stop it, or choose another --state.`);
  }
}

async function lockAddress(name: string): Promise<string> {
  if (process.platform === "linux") return `\0${name}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  // Elsewhere a socket has a file, which stays when its owner is killed.
  const path = join(tmpdir(), name);
  const isHeld = await new Promise<boolean>((resolve) => {
    const probe = connect(path, () => probe.end(() => resolve(true)));
    probe.on("error", () => resolve(false));
  });
  if (!isHeld) await rm(path, { force: true });
  return path;
}
