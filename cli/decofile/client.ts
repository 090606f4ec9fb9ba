import { callServer, refusalOf } from "../server-calls.ts";
import { type Blocks, parseDecofile, serializeBlocks } from "./blocks.ts";

interface Referrer {
  block: string;
  path: string;
  to: string;
}

export interface Receipt {
  revision: string;
  /** References that now lead nowhere. */
  warnings?: Referrer[];
  /** The server already holds a newer timestamp. */
  ignored?: boolean;
}

interface Refusal {
  referrers?: Referrer[];
}

export function describeReferrer({ block, path, to }: Referrer): string {
  return `"${block}" uses "${to}"${path && ` at ${path}`}`;
}

/** The decofile routes of a running server. */
export class DecofileClient {
  constructor(
    private readonly url: string,
    private readonly token: string,
  ) {}

  async read(): Promise<{ blocks: Blocks; etag: string | undefined }> {
    const response = await this.send("/.decofile");
    const { blocks } = parseDecofile(await response.text(), `${this.url}/.decofile`);
    // Cloudflare weakens the ETag of a response that it compresses.
    return { blocks, etag: response.headers.get("etag")?.replace(/^W\//, "") };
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
    if (response.ok) return response;
    throw await refusalOf(this.url, response, ({ referrers = [] }: Refusal) =>
      referrers.map(describeReferrer),
    );
  }
}
