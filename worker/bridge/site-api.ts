// What the bridge offers to the modules that sites import (worker/site). Nothing here decides
// anything: each function asks the engine or reads the request being served.

import { AsyncLocalStorage } from "node:async_hooks";
import { createContext } from "preact";

export type Device = "mobile" | "tablet" | "desktop";

/** One request, as site code sees it. Reading `request`'s headers, `device` or `revision` is recorded, for caching. */
export interface SiteRequest {
  readonly request: Request;
  /** That of the request's URL. */
  readonly path: string;
  readonly device: Device;
  readonly isBot: boolean;
  readonly revision: string;
  readonly params: Record<string, string>;
  readonly pathTemplate: string;
  readonly framework: "htmx" | "fresh";
  readonly response: { headers: Headers; status?: number };
  /** How long site code may run without reaching I/O. */
  readonly spinMs: number;
  /** Aborts at the render's deadline. */
  readonly signal: AbortSignal;
  blocks(): Promise<unknown>;
  /** Passes on a `fetch`, which may have to queue for a connection. */
  connecting<T>(fetching: Promise<T>): Promise<T>;
  addEarlyHint(hint: string): void;
  /** Notes that a `fetch` was refused because the Worker runs offline. */
  noteOffline(): void;
}

/** The section being rendered. */
export interface SiteSection {
  readonly scope: SiteRequest;
  readonly id: string;
  readonly metadata: { component: string; resolveChain: { type: string; value: string }[] };
  /** A `/deco/render` link to this section with these props changed. */
  link(props: unknown, href?: string): string;
}

export const SectionContext = createContext<SiteSection | undefined>(undefined);

/** Set while site code runs for a request, across its awaits. */
export const activeCall = new AsyncLocalStorage<{ scope: SiteRequest }>();

/** The Worker's variables and secrets, and its build. Filled in before any site module loads. */
export const runtime = {
  env: {} as Record<string, unknown>,
  site: "",
  buildId: "",
  isDev: false,
};

/** Thrown by `redirect`, `notFound` and their kin. Its response becomes the reply. */
export class HttpError extends Error {
  constructor(public resp: Response) {
    super(`http error ${resp.status}`);
  }

  get status(): number {
    return this.resp.status;
  }
}

/** An app puts it in the bag to say that a page is the same for all anonymous visitors. */
export const PAGE_CACHE_ALLOWED_KEY: symbol = Symbol("page-cache-allowed");

/** Set on the object that `apps/website/mod.ts` or `apps/htmx/mod.ts` returns, to "website" or "htmx". */
export const BUILT_IN_APP = Symbol.for("vitrine.builtInApp");
