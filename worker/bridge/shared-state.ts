// `ctx.state`, on its way from the site's middleware to the render inside it. That render may be
// cached, so each member is read through the engine, which knows how it looks for this request.

import site from "vitrine:site";
import { freeze } from "./encode.ts";
import type { Scope } from "./scope.ts";

type Members = Record<string, unknown>;
type Part = "state" | "global";

const { routes, plugins } = site.fresh;
const canBeSet = plugins.length > 0 || Object.keys(routes).some((path) => path !== "/_app");

export class SharedState {
  readonly parts: Record<Part, Members>;

  constructor(state: Members | undefined) {
    this.parts = { state: { ...state }, global: { ...(state?.global as Members) } };
  }

  /** The JSON of each member, or null where it has none. */
  looks(): Members {
    const entries = Object.entries(this.parts).flatMap(([part, members]) =>
      Object.entries(members).map(([name, value]) => [`${part}:${name}`, freeze([value]) ?? null]),
    );
    return Object.fromEntries(entries);
  }
}

/** Gives a context these members. deco hands blocks `state.global`, beneath members of its own. */
export function withSharedState<Context extends object>(
  context: Context,
  part: Part,
  scope: Scope,
  position: number,
): Context {
  const shared = canBeSet ? scope.observe<SharedState | undefined>("state", position) : undefined;
  for (const [name, value] of Object.entries(shared?.parts[part] ?? {})) {
    if (part === "global" && Object.hasOwn(context, name)) continue;
    Object.defineProperty(context, name, {
      enumerable: true,
      configurable: true,
      get() {
        scope.observe(`${part}:${name}`, position);
        return value;
      },
      set(changed) {
        Object.defineProperty(context, name, { value: changed, writable: true });
      },
    });
  }
  return context;
}
