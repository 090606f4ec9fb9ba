import { readFromStream } from "./event-stream.ts";
import { propsToFormData } from "./form-data.ts";

export interface InvokeInit extends RequestInit {
  /** Is given a path, such as `/live/invoke/…`. Default: `fetch`. */
  fetcher?: (path: string, init: RequestInit) => Promise<Response>;
  /** Send the props as a form, so that they can hold files. */
  multipart?: boolean;
}

/** The server refused or failed. `cause` is the body of its reply. */
export class InvokeError extends Error {
  override name = "InvokeError";
  readonly status: number;
  readonly correlationId: string | null;

  constructor(response: Response, cause: unknown) {
    const detail = (cause as { message?: unknown } | null)?.message;
    super(`${response.status}: ${typeof detail === "string" ? detail : response.statusText}`, {
      cause,
    });
    this.status = response.status;
    this.correlationId = response.headers.get("x-correlation-id");
  }
}

/** Resolves to JSON, to an async iterator for an event stream, or to undefined. */
export async function post(
  path: string,
  payload: unknown,
  init: InvokeInit = {},
): Promise<unknown> {
  const { fetcher = fetch, multipart = payload instanceof FormData, ...options } = init;
  const headers = new Headers(options.headers);
  headers.set("accept", "application/json, text/event-stream");
  const body = encodeBody(payload, headers, multipart);
  const response = await fetcher(path, { method: "POST", body, ...options, headers });

  if (!response.ok) throw new InvokeError(response, jsonOrText(await response.text()));
  if (response.status === 204) return undefined;
  const isStream = response.headers.get("content-type")?.startsWith("text/event-stream");
  return isStream ? readFromStream(response) : response.json();
}

function encodeBody(payload: unknown, headers: Headers, multipart: boolean): BodyInit {
  if (multipart) {
    // `fetch` sets the type, with its boundary.
    headers.delete("content-type");
    return propsToFormData(payload);
  }
  const type = headers.get("content-type") ?? "application/json";
  headers.set("content-type", type);
  return type.startsWith("application/json") ? JSON.stringify(payload) : (payload as BodyInit);
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
