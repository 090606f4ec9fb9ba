export { default } from "./fetched.ts";

export const cache = "no-cache";
