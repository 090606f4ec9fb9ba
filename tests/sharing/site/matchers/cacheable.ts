export { default } from "./tier.ts";

export const cacheable = true;
