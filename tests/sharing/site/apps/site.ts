import website from "apps/website/mod.ts";
import manifest from "../manifest.gen.ts";

export { onBeforeResolveProps } from "apps/website/mod.ts";

export default function Site(state: object) {
  return { state, manifest, dependencies: [website(state)] };
}
