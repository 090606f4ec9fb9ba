import type { Context } from "../types.ts";

export default function gets({ block }: { block: string }, _request: Request, ctx: Context) {
  return ctx.get({ __resolveType: block });
}
