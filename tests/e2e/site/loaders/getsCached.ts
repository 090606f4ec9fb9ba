export { default } from "./gets.ts";

export const cache = "stale-while-revalidate";
