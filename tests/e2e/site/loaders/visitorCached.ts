export { default } from "./visitor.ts";

export const cache = "stale-while-revalidate";
