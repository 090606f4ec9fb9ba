import type { Context } from "../types.ts";

export const sticky = "session";

export default function firstVisit(_props: object, { request }: Context) {
  return request.headers.has("x-campaign");
}
