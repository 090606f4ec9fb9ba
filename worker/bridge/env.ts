// What the platform gives each event.

interface Fetcher {
  fetch(url: string, init?: RequestInit): Promise<Response>;
}

interface Namespace {
  newUniqueId(): unknown;
  idFromName(name: string): unknown;
  idFromString(id: string): unknown;
  get(id: unknown, options?: { locationHint?: string }): Fetcher;
}

export interface Env extends Record<string, unknown> {
  STORE: Namespace;
  CHANNEL: Namespace;
  ASSETS: Fetcher;
}

/** A request's context, or a Durable Object's state. */
export interface EventContext {
  waitUntil(work: Promise<unknown>): void;
  /** Told when a trap ends work that it had in the background. */
  trapped?(engine: object): void;
}
