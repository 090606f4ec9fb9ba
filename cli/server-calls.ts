// Calls to a running server's own routes.

import { fetchFault } from "./network.ts";
import { UserError } from "./user-error.ts";

const TIMEOUT_MS = 120_000;

/** The server answered, and said no. */
export class RefusedError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Call {
  /** Default: POST if there is a body, else GET. */
  method?: string;
  body?: string | Uint8Array<ArrayBuffer>;
  headers?: object;
}

/** Follows no redirect, since the token would go along. */
export function callServer(
  url: string,
  path: string,
  token: string | undefined,
  { body, headers, method = body === undefined ? "GET" : "POST" }: Call = {},
): Promise<Response> {
  return fetch(url + path, {
    method,
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      "content-type": "application/json",
      ...headers,
    },
    body,
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: unknown) => {
    const cause = token ? fetchFault(error).replaceAll(token, "<token>") : fetchFault(error);
    throw new UserError(`Cannot reach ${url}: ${cause}`);
  });
}

/** `detailsOf` picks more lines for the message from the reply's JSON. */
export async function refusalOf<Body>(
  url: string,
  response: Response,
  detailsOf: (body: Body) => string[] = () => [],
): Promise<RefusedError> {
  const body = (await response.json().catch(() => null)) ?? {};
  const location = response.headers.get("location");
  const cause = location ? `it redirects to ${location}` : body.message;
  const lines = [
    `${url} answered ${response.status}: ${cause ?? response.statusText}`,
    ...detailsOf(body).map((line) => `  ${line}`),
  ];
  return new RefusedError(response.status, lines.join("\n"));
}
