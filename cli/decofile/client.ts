import { fetchFault } from "../network.ts";
import { UserError } from "../user-error.ts";
import { type Blocks, parseDecofile, serializeBlocks } from "./blocks.ts";

const TIMEOUT_MS = 120_000;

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
  message?: string;
  referrers?: Referrer[];
}

export function describeReferrer({ block, path, to }: Referrer): string {
  return `"${block}" uses "${to}"${path && ` at ${path}`}`;
}

/** The server answered, and said no. */
export class RefusedError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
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
    const response = await fetch(this.url + path, {
      method: body === undefined ? "GET" : "POST",
      headers: {
        authorization: `Bearer ${this.token}`,
        "content-type": "application/json",
        ...headers,
      },
      body,
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: unknown) => {
      const cause = fetchFault(error).replaceAll(this.token, "<token>");
      throw new UserError(`Cannot reach ${this.url}: ${cause}`);
    });
    if (response.ok) return response;
    const refusal: Refusal | null = await response.json().catch(() => null);
    const location = response.headers.get("location");
    const cause = location ? `it redirects to ${location}` : refusal?.message;
    const lines = [
      `${this.url} answered ${response.status}: ${cause ?? response.statusText}`,
      ...(refusal?.referrers ?? []).map((by) => `  ${describeReferrer(by)}`),
    ];
    throw new RefusedError(response.status, lines.join("\n"));
  }
}
