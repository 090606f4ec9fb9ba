export { default } from "./fetched.ts";

export const cache = { maxAge: 600 };

/** With no `k` in the URL, nothing is stored. */
export function cacheKey(_props: object, request: Request) {
  return new URL(request.url).searchParams.get("k");
}
