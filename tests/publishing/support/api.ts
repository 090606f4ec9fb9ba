// The decofile's routes, as a publisher uses them.

import assert from "node:assert/strict";
import type { TestContext } from "node:test";
import { brotliCompressSync, constants } from "node:zlib";
import { bearer, getText } from "../../support/client.ts";
import { type RunningBuild, type StartOptions, startBuild } from "../../support/prebuilt.ts";
import { page, SITE_BLOCK, text } from "../../support/temp-site.ts";

export type Blocks = Record<string, object>;

export const MB = 1024 * 1024;
export const READ = "read-5f0c1d7e9a";
export const WRITE = "write-b83e62a41c";
export const TOKENS = { VITRINE_TOKEN: READ, DECO_RELEASE_RELOAD_TOKEN: WRITE };

export const ref = (id: string): object => ({ __resolveType: id });

/** A whole decofile whose home page shows `title`. */
export function decofile(title: string, more: Blocks = {}): Blocks {
  return { site: SITE_BLOCK, Home: page("/", ref("Title")), Title: text(title), ...more };
}

/** Starts a server with both tokens, until the test ends. */
export async function serve(
  t: TestContext,
  buildDir: string,
  options: StartOptions = {},
): Promise<RunningBuild> {
  const server = await startBuild(buildDir, { ...options, env: { ...TOKENS, ...options.env } });
  t.after(() => server.kill());
  return server;
}

/** Anything but text and bytes is sent as JSON. The answer's fields are beside its status. */
export async function post(url: string, content: unknown, headers: Record<string, string> = {}) {
  const isRaw = typeof content === "string" || content instanceof Uint8Array;
  const body = isRaw ? (content as BodyInit) : JSON.stringify(content);
  const init = { method: "POST", headers: { ...bearer(WRITE), ...headers }, body };
  const response = await fetch(url, init);
  const answer = await response.text();
  assert.match(answer, /^{/, `${url} answered ${response.status}: ${answer}`);
  return { ...JSON.parse(answer), status: response.status };
}

/** Publishes a whole map or a delta, which must be accepted, and gives the revision. */
export async function put(url: string, content: unknown): Promise<string> {
  const answer = await post(`${url}/.decofile`, content);
  assert.equal(answer.status, 200, answer.message);
  return answer.revision;
}

export async function held(url: string): Promise<{ blocks: Blocks; revision: string }> {
  const response = await fetch(`${url}/.decofile`, { headers: bearer(READ) });
  assert.equal(response.status, 200);
  return { blocks: await response.json(), revision: JSON.parse(`${response.headers.get("etag")}`) };
}

export async function history(
  url: string,
): Promise<{ revision: string; sequence: number; time: number; source: string }[]> {
  return JSON.parse(await getText(`${url}/.decofile/revisions`, READ)).revisions;
}

export function paragraphs(html: string): string[] {
  return Array.from(html.matchAll(/<p>(.*?)<\/p>/g), ([, content]) => `${content}`);
}

/** What a visitor reads on the home page. Unlike {@link held}, it does not ask the Store first. */
export async function shown(url: string): Promise<string> {
  return paragraphs(await getText(url)).join();
}

export function brotli(content: string | Uint8Array): Buffer {
  return brotliCompressSync(content, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
}
