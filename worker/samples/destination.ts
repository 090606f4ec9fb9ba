// Which prop of which module a loader's value goes to.

/** One step of deco's `resolveChain`. */
export interface Step {
  type: string;
  value: string | number;
}

export interface Destination {
  module: string;
  path: string[];
}

/** The chain ends at the loader. Flags on the way only pass its value on. */
export function destinationOf(chain: Step[], previewed: string): Destination | undefined {
  // The props that a preview is given start with the steps `preview` and `props`.
  const steps = chain[0]?.value === "preview" ? chain.slice(2) : chain;
  const stops: Destination[] = [{ module: previewed, path: [] }];
  for (const { type, value } of steps) {
    if (type === "resolver") stops.push({ module: String(value), path: [] });
    else if (type === "prop") stops.at(-1)?.path.push(String(value));
  }
  return stops.findLast(({ module, path }) => path.length > 0 && !module.includes("/flags/"));
}
