export { onBeforeResolveProps, perform as default } from "../tasks.ts";

export const cache = "no-cache";
