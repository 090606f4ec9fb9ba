export { default } from "./fetched.ts";

export const cache = { maxAge: 0.01 };
