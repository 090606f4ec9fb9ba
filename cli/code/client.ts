import pLimit from "p-limit";
import { type Call, callServer, refusalOf } from "../server-calls.ts";
import { UserError } from "../user-error.ts";
import type { Parcel } from "./parcel.ts";

const ROUTE = "/live/code";
const UPLOADS_AT_ONCE = 6;

export interface Listing {
  /** A build's id, or "deployed". */
  running: string;
  /** The one that ran most recently is first. */
  builds: { id: string; time: number; bytes: number }[];
}

export interface Receipt {
  running: string;
  /** The same as `running` if nothing changed. */
  previous: string;
}

/** The code routes of a running server. */
export class CodeClient {
  constructor(
    private readonly url: string,
    private readonly token: string,
  ) {}

  /** Without the option the path is the site's own, and the token must not go there. */
  async checkSupport(): Promise<void> {
    const response = await callServer(this.url, ROUTE, undefined);
    if (response.headers.get("www-authenticate")?.includes('realm="vitrine-code"')) {
      return response.body?.cancel();
    }
    if (response.status >= 500 || response.headers.has("location")) {
      throw await refusalOf(this.url, response);
    }
    await response.body?.cancel();
    throw new UserError(`${this.url} does not accept code. Serve or deploy it with --live-code.`);
  }

  list(): Promise<Listing> {
    return this.send("");
  }

  /** Sends the parts that the server lacks, and gives their size. */
  async upload({ manifest, parts }: Parcel, { dryRun = false } = {}): Promise<number> {
    const body = JSON.stringify(manifest);
    const { missing } = await this.send<{ missing: string[] }>("/missing", { body });
    const wanted = new Set(missing);
    const sent = [...parts].filter(([hash]) => wanted.has(hash));
    if (!dryRun) {
      const limit = pLimit(UPLOADS_AT_ONCE);
      const headers = { "content-type": "application/octet-stream" };
      const uploads = sent.map(([hash, body]) =>
        limit(() => this.send(`/parts/${hash}`, { method: "PUT", body, headers })),
      );
      await Promise.all(uploads).finally(() => limit.clearQueue());
    }
    return sent.reduce((sum, [, part]) => sum + part.length, 0);
  }

  /** Has the server try an uploaded build, and run it if it starts. */
  run({ manifest }: Parcel, { force = false } = {}): Promise<Receipt> {
    return this.send(force ? "?force=true" : "", { body: JSON.stringify(manifest) });
  }

  rollBack(build: string, { force = false } = {}): Promise<Receipt> {
    return this.send(`/rollback${force ? "?force=true" : ""}`, { body: JSON.stringify({ build }) });
  }

  private async send<Reply>(path: string, call?: Call): Promise<Reply> {
    const response = await callServer(this.url, ROUTE + path, this.token, call);
    if (!response.ok) throw await refusalOf(this.url, response);
    return response.json();
  }
}
