import type { Context } from "../types.ts";

export default function state(_props: object, _request: Request, ctx: Context) {
  return ctx.greeting;
}
