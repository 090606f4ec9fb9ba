import { fetchText } from "../shared.ts";
import type { Context } from "../types.ts";

export const cache = "stale-while-revalidate";

/** Never reads the cookie itself, and asks for it only after other requests have had a turn. */
export default async function visitorLater(
  props: { url: string },
  _request: Request,
  ctx: Context,
) {
  await fetchText(props.url);
  return ctx.invoke("site/loaders/visitor.ts", props);
}
