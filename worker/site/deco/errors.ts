// Ways for a loader or an action to end the request with a response of its choice.

import { HttpError } from "../../bridge/site-api.ts";

export { HttpError };

type Thrower = (error?: { message: string; code?: string }, headers?: HeadersInit) => never;

export function shortcircuit(response: Response): never {
  throw new HttpError(response);
}

export function status(code: number): Thrower {
  return (error, headers) => {
    const init = { status: code, headers };
    return shortcircuit(error ? Response.json(error, init) : new Response(null, init));
  };
}

export const badRequest: Thrower = status(400);
export const unauthorized: Thrower = status(401);
export const forbidden: Thrower = status(403);
export const notFound: Thrower = status(404);

export function redirect(url: string | URL, code = 307): never {
  // A header holds only Latin-1, and browsers expect less than that.
  const location = String(url).replace(/[^\0-\x7f]+/g, encodeURIComponent);
  return shortcircuit(new Response(null, { status: code, headers: { location } }));
}
