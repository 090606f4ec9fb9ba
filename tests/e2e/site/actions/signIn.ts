import type { Context } from "../types.ts";

export default function signIn({ user }: { user: string }, _request: Request, ctx: Context) {
  ctx.response.headers.append("set-cookie", `user=${user}; Expires=Fri, 01 Jan 2100 00:00:00 GMT`);
  ctx.response.headers.append("set-cookie", "session=1; HttpOnly");
  return { user };
}
