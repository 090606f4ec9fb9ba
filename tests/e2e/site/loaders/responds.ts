import type { Context } from "../types.ts";

interface Props {
  status?: number;
  headers?: [string, string][];
}

export const cache = "no-cache";

export default function responds({ status, headers }: Props, _request: Request, ctx: Context) {
  if (status) ctx.response.status = status;
  for (const [name, value] of headers ?? []) ctx.response.headers.append(name, value);
  return "responded";
}
