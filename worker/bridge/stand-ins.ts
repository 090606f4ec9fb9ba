// The stand-ins that call back into the engine: sections and functions.

import { childSection } from "./draw.ts";
import { disown, standingFor } from "./natives.ts";
import { activeScope, type Scope } from "./scope.ts";

/** A section as a prop. Its props cross only if the parent reads them. */
export function section(scope: Scope, id: number): object {
  const read = (part: "props" | "metadata") =>
    scope.enter((wasm) => wasm.readSection(scope.id, id, part));
  let props: unknown;
  let metadata: unknown;
  const standIn = {
    Component: childSection(id, () => props),
    get props() {
      props ??= read("props");
      return props;
    },
    set props(changed: unknown) {
      // From here on it is the site's own object, and is drawn with what it holds.
      disown(standIn);
      Object.defineProperty(standIn, "props", { value: changed, enumerable: true, writable: true });
    },
    get metadata() {
      metadata ??= read("metadata");
      return metadata as { component: string } | undefined;
    },
  };
  // Its props can hold an app's state, so they are never serialised.
  const toJSON = () => ({ metadata: { component: standIn.metadata?.component } });
  return standingFor(id, Object.defineProperty(standIn, "toJSON", { value: toJSON }));
}

/** A deferred value, which has the name of its block or null; or a matcher or `ctx.next`. */
export function engineFunction(
  madeFor: Scope,
  id: number,
  name: string | null | undefined,
): object {
  const force = () => {
    // An app's state keeps these beyond the request that installed it.
    const { scope, position } = activeScope(madeFor);
    return scope.ask((wasm) => wasm.force(scope.id, position, id));
  };
  const marks = name === undefined ? {} : { _deferred: true, __resolveType: name ?? undefined };
  return standingFor(id, Object.assign(force, marks));
}
