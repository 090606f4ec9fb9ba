import type { Context } from "../types.ts";

/** One event for each URL. */
export default async function* stream(
  { urls }: { urls: string[] },
  _request: Request,
  ctx: Context,
) {
  for (const url of urls) {
    yield { line: `é\n${await ctx.invoke("site/loaders/fetched.ts", { url })}` };
  }
}
