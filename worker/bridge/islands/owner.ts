// Whose markup is being drawn. Where island code draws it, an island is an ordinary component.

import type { Component, ComponentChildren } from "preact";

const OWNER = "vitrineOwner";

/** Markup in the head never comes alive. */
export type Owner = "server" | "island" | "head";

/** `context` is all of Preact's, as a component's `this.context` has it. */
export function ownerIn(context: object | undefined): Owner {
  return (context as { [OWNER]?: Owner } | undefined)?.[OWNER] ?? "server";
}

export function ownedBy(owner: Owner, context?: object): object {
  return { ...context, [OWNER]: owner };
}

export function Owned(
  this: Component,
  { by, children }: { by: Owner; children?: ComponentChildren },
): ComponentChildren {
  this.getChildContext = () => ownedBy(by);
  return children;
}
