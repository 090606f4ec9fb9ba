// Any `deco/…` or `$live/…` path. Names moved between files over the years, so each has them all.

export { SectionContext } from "../../bridge/site-api.ts";
export * from "./blocks.ts";
export * from "./cookies.ts";
export * from "./hooks.ts";
export { usePartialSection as usePartial } from "./hooks.ts";
export * from "./htmx.ts";
export * from "./legacy.ts";
export * from "./mod.ts";
export * from "./o11y.ts";
export { useScriptAsDataURI as scriptAsDataURI } from "./script.ts";
export { withLive } from "./server.ts";
export * from "./utils.ts";
export * from "./web.ts";
