export interface Resolvable {
  type: string;
  props: Record<string, unknown>;
  path: string[];
}

/** Every object with a `__resolveType` in a block, outermost first. */
export function resolvablesIn(json: string): Resolvable[] {
  const found: Resolvable[] = [];
  const queue: { value: unknown; path: string[] }[] = [{ value: JSON.parse(json), path: [] }];
  for (const { value, path } of queue) {
    if (typeof value !== "object" || value === null) continue;
    const { __resolveType: type, ...props } = value as Record<string, unknown>;
    if (typeof type === "string") found.push({ type, props, path });
    for (const [key, child] of Object.entries(props)) {
      if (typeof child === "object") queue.push({ value: child, path: [...path, key] });
    }
  }
  return found;
}
