export { default } from "./fetched.ts";

export const cache = "stale-while-revalidate";
