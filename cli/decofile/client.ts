import { callServer, refusalOf } from "../server-calls.ts";
import { type Blocks, parseDecofile, serializeBlocks } from "./blocks.ts";

interface Referrer {
  block: string;
  path: string;
  to: string;
}

interface Warning extends Referrer {
  code?: string;
}

export interface Receipt {
  revision: string;
  /** References that now lead nowhere, and written blocks that have a twin. */
  warnings?: Warning[];
  /** The server already holds a newer timestamp. */
  ignored?: boolean;
}

interface Refusal {
  referrers?: Referrer[];
}

export function describeReferrer({ block, path, to }: Referrer): string {
  return `"${block}" uses "${to}"${path && ` at ${path}`}`;
}

export function describeWarning(warning: Warning): string {
  if (warning.code !== "twin") return `${describeReferrer(warning)}, which is missing.`;
  return (
    `"${warning.block}" and "${warning.to}" differ only by percent-encoding. ` +
    "They are two blocks, and one is probably a stale copy."
  );
}

/** Cloudflare weakens the ETag of a response that it compresses. */
function etagOf(response: Response): string | undefined {
  return response.headers.get("etag")?.replace(/^W\//, "");
}

export function revisionOf(etag: string | undefined): string {
  return etag?.replaceAll('"', "") ?? "";
}

/** The decofile routes of a running server. */
export class DecofileClient {
  constructor(
    private readonly url: string,
    private readonly token: string | undefined,
  ) {}

  async read(): Promise<{ blocks: Blocks; etag: string | undefined }> {
    const response = await this.send("/.decofile");
    const { blocks } = parseDecofile(await response.text(), `${this.url}/.decofile`);
    return { blocks, etag: etagOf(response) };
  }

  /** Newest first. */
  async listRevisions(): Promise<{ revision: string; sequence: number }[]> {
    return (await (await this.send("/.decofile/revisions")).json()).revisions;
  }

  async readRevision(revision: string): Promise<Blocks> {
    const path = `/.decofile/revisions/${encodeURIComponent(revision)}`;
    return parseDecofile(await (await this.send(path)).text(), this.url + path).blocks;
  }

  /** The server's ETag. If that is still `known`, no blocks are sent. */
  async etag(known: string | undefined): Promise<string | undefined> {
    const response = await this.send(
      "/.decofile",
      undefined,
      known ? { "if-none-match": known } : {},
    );
    await response.arrayBuffer();
    return etagOf(response) ?? known;
  }

  /** A change of `null` deletes its block. */
  async publish(changes: Blocks, options: { force?: boolean; ifMatch?: string }): Promise<Receipt> {
    const response = await this.send(
      options.force ? "/.decofile?force=true" : "/.decofile",
      `{"blocks":${serializeBlocks(changes)}}`,
      options.ifMatch ? { "if-match": options.ifMatch } : {},
    );
    return response.json();
  }

  /** Makes the server hold exactly `blocks`. */
  async replace(blocks: Blocks): Promise<Receipt> {
    const deletions = [...(await this.read()).blocks.keys()].map((id) => [id, "null"] as const);
    return this.publish(new Map([...deletions, ...blocks]), { force: true });
  }

  async reload(blocks: Blocks, timestamp: string): Promise<Receipt> {
    const head = `"timestamp":${JSON.stringify(timestamp)},"source":"mount"`;
    const body = `{${head},"decofile":${serializeBlocks(blocks)}}`;
    return (await this.send("/.decofile/reload", body)).json();
  }

  private async send(path: string, body?: string, headers: object = {}): Promise<Response> {
    const response = await callServer(this.url, path, this.token, { body, headers });
    if (response.ok || response.status === 304) return response;
    throw await refusalOf(this.url, response, ({ referrers = [] }: Refusal) =>
      referrers.map(describeReferrer),
    );
  }
}
