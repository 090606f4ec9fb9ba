// The flags that a block's preview passes through, and the overrides that pick their variants.

import { blocksById, type Flag } from "./catalog.ts";

export interface Switch extends Flag {
  /** Unique in a preview. */
  name: string;
  block: string;
}

/** The block's own flags, then those of the blocks that it uses. */
export function switchesOf(id: string): Switch[] {
  const blocks = blocksById.value;
  // True for the previewed block and its aliases, whose matchers' ids have no block in them.
  const reached = new Map([[id, true]]);
  const switches: Switch[] = [];
  for (const [block, isPreviewed] of reached) {
    const { uses = [], flags = [] } = blocks.get(block) ?? {};
    for (const { to, path, target } of uses) {
      if (target === "block" && !reached.has(to)) reached.set(to, isPreviewed && path === "");
    }
    for (const { path, variants } of flags) {
      const named = variants.map(({ matcher, label }) => {
        const isComplete = matcher === null || isPreviewed || blocks.has(matcher);
        return { label, matcher: isComplete ? matcher : `${block}@${matcher}` };
      });
      switches.push({ name: `${block}@${path}`, block, path, variants: named });
    }
  }
  return switches;
}

/** The first rule that holds wins, so those before the chosen one are turned off. */
export function overridesFor(switches: Switch[], chosen: Record<string, number>): string[] {
  return switches.flatMap(({ name, variants }) => {
    const choice = chosen[name] ?? -1;
    return variants
      .slice(0, choice + 1)
      .flatMap(({ matcher }, index) => (matcher ? `${matcher}=${Number(index === choice)}` : []));
  });
}
