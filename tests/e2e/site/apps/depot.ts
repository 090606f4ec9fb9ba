// An app with state, middleware, and a dependency that has state of its own.

import type { Context } from "../types.ts";

const readsState = { default: (_props: object, _request: Request, ctx: Context) => ctx.city };

function tagged(tag: string) {
  return async (props: { isRefused?: boolean }, _request: Request, ctx: Context) =>
    props.isRefused ? `${tag} refused` : `${tag}(${await ctx.next()})`;
}

export default function Depot({ city }: { city: string }) {
  if (!city) throw new Error("the depot needs a city");
  const courier = {
    state: { city: `near ${city}` },
    manifest: { name: "courier", loaders: { "courier/loaders/city.ts": readsState } },
  };
  return {
    state: { city },
    manifest: { name: "depot", loaders: { "depot/loaders/city.ts": readsState } },
    middleware: [tagged("outer"), tagged("inner")],
    dependencies: [courier],
  };
}
