// The cache of files fetched by URL. An entry never expires, as in Deno.

import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import pLimit from "p-limit";
import { contentHash } from "../hash.ts";
import { messageOf } from "../user-error.ts";

export interface Download {
  /** The URL after redirects, which relative imports start from. */
  url: string;
  path: string;
}

const TIMEOUT_MS = 30_000;
const MAX_BYTES = 32 * 1024 * 1024;
const MAX_PARALLEL = 16;
/** A rebuild soon after a failure does not wait for it again. */
const RETRY_AFTER_MS = 60_000;

/** The server answered, so asking again would not help. */
class Refusal extends Error {}

/** They outlast one build. */
const requests = new Map<string, Promise<Download>>();

export class Downloads {
  private readonly limit = pLimit(MAX_PARALLEL);
  private announcedAt = 0;

  constructor(
    private readonly dir: string,
    private readonly offline: boolean,
    private readonly progress: (text: string) => void,
  ) {}

  /** Rejects with the cause. */
  get(url: string): Promise<Download> {
    return this.once(url, async () => (await this.cached(url)) ?? this.download(url));
  }

  /** Fetches `url` even if the cache has it. */
  getFresh(url: string): Promise<Download> {
    return this.once(`fresh ${url}`, () => this.download(url));
  }

  private once(what: string, start: () => Promise<Download>): Promise<Download> {
    const key = `${this.dir} ${this.offline} ${what}`;
    let request = requests.get(key);
    if (!request) {
      request = start();
      const wait = this.offline ? 0 : RETRY_AFTER_MS;
      request.catch(() => setTimeout(() => requests.delete(key), wait).unref());
      requests.set(key, request);
    }
    return request;
  }

  private async download(url: string): Promise<Download> {
    if (this.offline && !url.startsWith("data:")) {
      throw new Error(`${url} is not in the download cache, and --offline forbids fetching it`);
    }
    const attempt = (): Promise<Download> => this.limit(() => this.save(url));
    try {
      return await attempt().catch((error: Error) => {
        if (error instanceof Refusal || error.name === "TimeoutError") throw error;
        return attempt();
      });
    } catch (error) {
      throw new Error(`cannot download ${url}: ${messageOf((error as Error).cause ?? error)}`);
    }
  }

  private announce(url: string): void {
    if (Date.now() - this.announcedAt < 1000) return;
    this.announcedAt = Date.now();
    this.progress(`Downloading ${url}`);
  }

  private async cached(url: string): Promise<Download | undefined> {
    try {
      const entry = JSON.parse(await readFile(this.entryPath(url), "utf8"));
      const path = join(this.dir, entry.file);
      return existsSync(path) ? { url: entry.url, path } : undefined;
    } catch {
      return undefined;
    }
  }

  private async save(url: string): Promise<Download> {
    this.announce(url);
    const response = await fetch(url, {
      // Registries answer browsers with a web page.
      headers: { accept: "application/typescript, text/javascript, */*", "user-agent": "Deno/2" },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const type = response.headers.get("content-type") ?? "";
    if (!response.ok || type.startsWith("text/html")) {
      await response.body?.cancel();
      const answer = `the server answered ${response.ok ? "with a web page" : response.status}`;
      throw response.status >= 500 ? new Error(answer) : new Refusal(answer);
    }
    const finalUrl = response.url || url;
    const file = `${digest(finalUrl)}${extensionOf(finalUrl, type)}`;
    await writeAtomically(join(this.dir, file), await readLimited(response));
    for (const alias of new Set([finalUrl, url])) {
      await writeAtomically(this.entryPath(alias), JSON.stringify({ url: finalUrl, file }));
    }
    return { url: finalUrl, path: join(this.dir, file) };
  }

  private entryPath(url: string): string {
    return join(this.dir, `${digest(url)}.entry`);
  }
}

async function readLimited(response: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Refusal(`it is larger than ${MAX_BYTES / 1024 / 1024} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The cached file's extension tells the compiler its language. */
function extensionOf(url: string, contentType: string): string {
  const named = /\.([mc]?[jt]s|[jt]sx|json|wasm|css)$/.exec(new URL(url).pathname)?.[0];
  if (named) return named;
  if (/tsx/.test(contentType)) return ".tsx";
  if (/jsx/.test(contentType)) return ".jsx";
  if (/json/.test(contentType)) return ".json";
  return /javascript|ecmascript/.test(contentType) ? ".js" : ".ts";
}

export function digest(text: string): string {
  return contentHash(text).slice(0, 24);
}

/** Another process never sees half of the file. */
export async function writeAtomically(path: string, content: string | Buffer): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, content);
  await rename(draft, path);
}
