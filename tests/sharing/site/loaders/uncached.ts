export { onBeforeResolveProps, perform as default } from "../tasks.ts";
