/** The starts, and all that they lead to, in a fixed order. */
export function reachable<Item>(starts: Item[], next: (item: Item) => Item[]): Set<Item> {
  const reached = new Set(starts);
  for (const item of reached) for (const further of next(item)) reached.add(further);
  return reached;
}
