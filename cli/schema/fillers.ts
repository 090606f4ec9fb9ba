import { isNullish, keyOf, type Shape, unionOf } from "./shape.ts";

/** Which loaders, functions and flags can stand for a value of which type. */
export class Fillers {
  private readonly byType = new Map<string, string[]>();

  async add(moduleKey: string, result: Shape): Promise<void> {
    for (const name of await namesOf(result, new Set())) {
      this.byType.set(name, [...(this.byType.get(name) ?? []), moduleKey]);
    }
  }

  async of(shape: Shape): Promise<string[]> {
    const names = await namesOf(shape, new Set());
    return [...new Set(names.flatMap((name) => this.byType.get(name) ?? []))];
  }
}

/**
 * Every name that a type goes by, through aliases and lists, ignoring `null`. As in deco, types
 * match by name: a loader that returns a bare `string` is not offered for every text.
 */
async function namesOf(shape: Shape, seen: Set<Shape>): Promise<string[]> {
  switch (shape.kind) {
    case "named":
      return seen.has(shape)
        ? []
        : [shape.id, ...(await namesOf(await shape.body(), seen.add(shape)))];
    case "block":
      return [keyOf(shape)];
    case "array":
      return (await namesOf(shape.items, seen)).map((name) => `[${name}]`);
    case "union": {
      const rest = unionOf(shape.members.filter((member) => !isNullish(member)));
      if (rest.kind !== "union") return namesOf(rest, seen);
      return rest.members.some((member) => member.kind === "named") ? [keyOf(rest)] : [];
    }
    default:
      return [];
  }
}
