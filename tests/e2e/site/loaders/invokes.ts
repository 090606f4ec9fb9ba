import type { Context } from "../types.ts";

export default function invokes(
  { target, props }: { target: unknown; props?: object },
  _request: Request,
  ctx: Context,
) {
  return ctx.invoke(target, props);
}
