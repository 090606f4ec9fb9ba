// `@deco/deco/hooks`

import { useContext } from "preact/hooks";
import { activeCall, type Device, SectionContext } from "../../bridge/site-api.ts";

export { useScript, useScriptAsDataURI } from "./script.ts";

interface LinkOptions {
  props?: unknown;
  href?: string;
}

/** A link that renders this section again, with these props changed. */
export function useSection({ props = {}, href }: LinkOptions = {}): string {
  const section = useContext(SectionContext);
  if (!section) throw new Error("useSection was called outside a section");
  return section.link(props, href);
}

export function usePartialSection(
  options: LinkOptions & { mode?: "replace" | "append" | "prepend" } = {},
): { "f-client-nav": true; "f-partial": string } {
  const link = `${useSection(options)}&fresh-partial=true&partialMode=${options.mode || "replace"}`;
  return { "f-client-nav": true, "f-partial": link };
}

export function useDevice(): Device {
  return (useContext(SectionContext) ?? activeCall.getStore())?.scope.device ?? "desktop";
}

export function useSetEarlyHints(): (hint: string) => void {
  const section = useContext(SectionContext);
  if (section) return (hint) => section.scope.addEarlyHint(hint);
  const scope = activeCall.getStore()?.scope;
  return (hint) => scope?.response.headers.append("link", hint);
}

/** The engine decides which query parameters a link keeps, and when Lazy fetches. */
function ignoredSetting(): void {}

export {
  ignoredSetting as addAllowedQS,
  ignoredSetting as addBlockedQS,
  ignoredSetting as addBlockedQSPrefix,
  ignoredSetting as setPartialTriggerMode,
  ignoredSetting as unstable_blockUseSectionHrefQueryStrings,
};
