// Runs the production build of ../site on workerd, until the file's tests end.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { bearer } from "../../support/client.ts";
import { eventually } from "../../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../../support/prebuilt.ts";
import { type Files, tempFolder, writeFiles } from "../../support/temp-site.ts";
import { type Blocks, page } from "./blocks.ts";
import { Socket } from "./socket.ts";

const FIXTURE = fileURLToPath(new URL("../site", import.meta.url));
export const READ_TOKEN = "token-for-reading";
const WRITE_TOKEN = "token-for-writing";
/** Only a test that sets its own deadline should ever meet one. */
const DISTANT_DEADLINE_MS = "120000";

export type Env = Record<string, string>;

export interface Reply {
  status: number;
  headers: Headers;
  body: string;
}

/** Modules that cannot be files of the fixture, since no linter would pass them. */
export const BROKEN_MODULES: Files = {
  "sections/Unparsable.tsx": "export default function Unparsable() { return <p>; }",
  "sections/MissingImport.tsx": `import gone from "./gone.ts"; export default () => gone;`,
  "sections/ThrowsOnImport.tsx": `throw new Error("broke on import"); export default () => null;`,
  "loaders/unloadable.ts": `throw new Error("broke on import"); export default () => null;`,
};

export function copyOfSite(files: Files = {}): string {
  const dir = tempFolder({}, "fixture");
  cpSync(FIXTURE, dir, { recursive: true });
  writeFiles(dir, files);
  return dir;
}

export function buildSite(files?: Files): Promise<string> {
  return buildOnce(copyOfSite(files));
}

export async function startSite(env: Env = {}, build?: string): Promise<Site> {
  const settings = {
    VITRINE_TOKEN: READ_TOKEN,
    DECO_RELEASE_RELOAD_TOKEN: WRITE_TOKEN,
    VITRINE_RENDER_TIMEOUT_MS: DISTANT_DEADLINE_MS,
    VITRINE_FAULTS: "true",
    ...env,
  };
  const dir = build ?? (await buildSite());
  const server = await startBuild(dir, { env: settings });
  after(() => server.kill());
  return new Site(server, dir);
}

export function previewPath(block: string, query = ""): string {
  return `/live/previews/${encodeURIComponent(block)}${query}`;
}

/** A link to a block that is not saved, as `useSection` makes for props that name one. */
export function inlineLink(block: object, href = "/"): string {
  const props = JSON.stringify(block);
  return `/deco/render?${new URLSearchParams({ props, href, pathTemplate: "/*" })}`;
}

export class Site {
  #pageCount = 0;

  constructor(
    readonly server: RunningBuild,
    readonly build: string,
  ) {}

  get url(): string {
    return this.server.url;
  }

  /** As a visitor, who has no token. */
  async request(path: string, init: RequestInit = {}): Promise<Reply> {
    // On a loaded machine, workerd can close an idle connection just as it is used again.
    const headers = { ...init.headers, connection: "close" };
    const response = await fetch(this.url + path, { redirect: "manual", ...init, headers });
    return { status: response.status, headers: response.headers, body: await response.text() };
  }

  get(path: string, headers: Env = {}): Promise<Reply> {
    return this.request(path, { headers });
  }

  post(path: string, json: unknown, headers: Env = {}): Promise<Reply> {
    const all = { "content-type": "application/json", ...headers };
    return this.request(path, { method: "POST", headers: all, body: JSON.stringify(json) });
  }

  /** The body of a GET, which must answer 200. */
  async html(path: string, headers?: Env): Promise<string> {
    return accepted(await this.get(path, headers));
  }

  async preview(block: string, props: object = {}, query = "", headers: Env = {}): Promise<string> {
    const all = { ...bearer(READ_TOKEN), ...headers };
    return accepted(await this.post(previewPath(block, query), props, all));
  }

  /** Previews a block that is not saved. */
  show(block: object, query?: string, headers?: Env): Promise<string> {
    const { __resolveType, ...props } = block as { __resolveType: string };
    return this.preview(__resolveType, props, query, headers);
  }

  async invoke(key: string, props: object = {}, headers?: Env): Promise<unknown> {
    return JSON.parse(accepted(await this.post(`/live/invoke/${key}`, props, headers)));
  }

  /** Gives the new revision. */
  async publish(blocks: Blocks): Promise<string> {
    const reply = await this.post("/.decofile?force=true", { blocks }, bearer(WRITE_TOKEN));
    return JSON.parse(accepted(reply)).revision;
  }

  /** Publishes a new page, and gives its path. */
  async publishPage(...sections: object[]): Promise<string> {
    const id = `page-${++this.#pageCount}`;
    await this.publish({ [id]: page(`/${id}`, ...sections) });
    return `/${id}`;
  }

  socket(path = "/live/previews", headers: Env = {}): Promise<Socket> {
    const address = this.url.replace("http", "ws") + path;
    return Socket.open(address, { ...bearer(READ_TOKEN), ...headers });
  }

  /** The lines of its log that are JSON. */
  logEntries(): Record<string, string | undefined>[] {
    const lines = this.server.logs().split("\n");
    return lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  }

  /** Waits for an entry with such a message. The log comes by another way than a reply. */
  logged(pattern: RegExp): Promise<void> {
    return eventually(() => {
      const isThere = this.logEntries().some(({ message = "" }) => pattern.test(message));
      assert.ok(isThere, `${pattern} is not in the log:\n${this.server.logs()}`);
    });
  }
}

function accepted({ status, body }: Reply): string {
  assert.equal(status, 200, `${status}: ${body.slice(0, 500)}`);
  return body;
}
