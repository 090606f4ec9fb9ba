export { default } from "./visitor.ts";

export const cache = "stale-while-revalidate";

export const cacheKey = (_props: object, request: Request) => request.headers.get("cookie");
