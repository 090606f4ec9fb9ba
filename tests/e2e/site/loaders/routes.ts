import { fetchText } from "../shared.ts";

/** A route that exists only once the backend has answered. */
export default async function routes({ url, path }: { url: string; path: string }) {
  const value = { __resolveType: "site/handlers/greet.ts", word: await fetchText(url) };
  return [{ pathTemplate: path, handler: { value } }];
}
