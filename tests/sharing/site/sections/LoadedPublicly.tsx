export { default, loader, onBeforeResolveProps } from "./Loaded.tsx";

export const cache = "stale-while-revalidate";
