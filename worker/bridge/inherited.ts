// The Preact contexts that a section gets from the site's components above it.

import { SectionContext } from "./site-api.ts";

export interface Inherited {
  /** Which contexts are provided. A section that reads none of them depends on no more than that. */
  names: string;
  /** For Preact. It calls `onRead` when one of them is read. */
  context: object;
}

/** The key under which Preact hands it down. Every section gets a new one. */
const OWN_CONTEXT = (SectionContext as { __c?: string }).__c;
/** How Preact names what `createContext` makes. Other keys come from `getChildContext`. */
const PROVIDER_KEY = "__cC";

export function inherit(given: Record<PropertyKey, unknown>, onRead: () => void): Inherited {
  const names = Reflect.ownKeys(given).filter((name) => name !== OWN_CONTEXT);
  const context = {};
  for (const name of names) {
    const noted = (read: () => unknown): PropertyDescriptor => ({
      enumerable: true,
      get() {
        onRead();
        return read();
      },
    });
    const provider = given[name] as { props: unknown };
    // Preact copies the whole object at each provider, but takes a value from the props only for use.
    const watched = String(name).startsWith(PROVIDER_KEY)
      ? { enumerable: true, value: Object.create(provider, { props: noted(() => provider.props) }) }
      : noted(() => provider);
    Object.defineProperty(context, name, watched);
  }
  return { names: names.map(String).join(), context };
}
