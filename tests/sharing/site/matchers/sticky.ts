export { default } from "./tier.ts";

export const sticky = "session";
