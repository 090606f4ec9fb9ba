// `@deco/deco`

import { useContext } from "preact/hooks";
import { Head } from "../../bridge/head.ts";
import { SectionContext, type SiteSection } from "../../bridge/site-api.ts";
import { RequestContext } from "./context.ts";

export { buildImportMap } from "./blocks.ts";
export * from "./context.ts";
export * from "./errors.ts";
export { ValueType } from "./o11y.ts";

/** The cookie that lists a visitor's sticky matchers. */
export const DECO_SEGMENT = "deco_segment";

/** Keeps `data` from being resolved: for good or, if `deferred`, until its thunk is called. */
export function asResolved<Data>(data: Data, deferred?: boolean): Data {
  return { data, deferred, __resolveType: "resolved" } as Data;
}

export function isDeferred(value: unknown): boolean {
  return typeof value === "function" && (value as { _deferred?: unknown })._deferred === true;
}

export function isResolvable(value: unknown): boolean {
  return (value as { __resolveType?: unknown } | null)?.__resolveType !== undefined;
}

/** Ignores deco's `deco: {cache}` option. A loader's `cache` export does that job. */
export const fetch: typeof globalThis.fetch = (input, init) => globalThis.fetch(input, init);

export function allowCorsFor(request?: Request): Record<string, string> {
  return {
    "Access-Control-Allow-Origin": request?.headers.get("origin") ?? "*",
    "Access-Control-Allow-Credentials": "true",
    "Access-Control-Allow-Methods": "GET, POST, OPTIONS",
    "Access-Control-Allow-Headers": "Content-Type, If-None-Match, *",
    "Access-Control-Expose-Headers": "ETag",
  };
}

export function useFramework(): { name: "htmx" | "fresh"; Head: typeof Head } {
  return { name: useContext(SectionContext)?.scope.framework ?? RequestContext.framework, Head };
}

interface PageContext {
  url: URL;
  params: Record<string, string>;
  metadata: SiteSection["metadata"];
}

export function usePageContext(): PageContext | undefined {
  const section = useContext(SectionContext);
  if (!section) return undefined;
  const { scope, metadata } = section;
  return { url: new URL(scope.request.url), params: scope.params, metadata };
}

export function useRouterContext(): { pagePath: string; flags: never[] } | undefined {
  const section = useContext(SectionContext);
  return section && { pagePath: section.scope.pathTemplate, flags: [] };
}
