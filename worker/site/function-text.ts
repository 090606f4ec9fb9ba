// Sites send functions to browsers as text, which have no use for the guards of bridge/fuel.ts.

import { withoutGuards } from "../guard-text.ts";

const textOf = Function.prototype.toString;

// A proxy, because libraries take the text of a built-in to recognise others by it.
Function.prototype.toString = new Proxy(textOf, {
  apply: (_, fn: unknown): string => withoutGuards(textOf.call(fn)),
});
