import type { Context } from "../types.ts";

export default async function member({ tier }: { tier: string }, { request }: Context) {
  await new Promise((resolve) => setTimeout(resolve, 1));
  if (!tier) throw new Error("the matcher needs a tier");
  return request.headers.get("x-tier") === tier;
}
