import type { Blocks } from "./site.ts";

type Node = Record<string, unknown>;

/** A page's props as an editor sends them, in which its first section has one more prop. */
export function withOneSectionEdited(id: string, blocks: Blocks, tag: string): object | undefined {
  const edited = (given: unknown): unknown => {
    if (Array.isArray(given)) return given.map((item, at) => (at === 0 ? edited(item) : item));
    if (typeof given !== "object" || !given) return given;
    const node = given as Node;
    const saved = blocks[node.__resolveType as string];
    if (saved) return edited(saved);
    if (Array.isArray(node.variants)) {
      const variants = node.variants.map((variant: Node) => ({
        ...variant,
        value: edited(variant.value),
      }));
      return { ...node, variants };
    }
    return node.section ? { ...node, section: edited(node.section) } : { ...node, tag };
  };
  const { __resolveType, ...props } = blocks[id] as Node;
  const sections = edited(props.sections);
  return JSON.stringify(sections)?.includes(tag) ? { ...props, sections } : undefined;
}
