// Reading the schemas that cli/schema writes.

export type Node = Record<string, unknown>;

export interface Schemas {
  definitions: Record<string, unknown>;
  root: Record<string, unknown>;
}

/** A table of the build's schema that is never served. docs/schemas.md describes it. */
export interface Results {
  /** By key: what a loader gives, or what the component of a section with a loader takes. */
  modules: Record<string, Node>;
  /** The types that nothing else leads to, and those with members that editors are not shown. */
  definitions: Record<string, unknown>;
}

const DEFINITIONS = "#/definitions/";
/** A member and its constant. */
const SETBACK =
  /^(ok|success|found)=false$|^(is)?(error|loading|notFound)=true$|=(error|fail(ed|ure)|loading|not.?found)$/i;

export class SchemaReader {
  /** Every product of a list asks about the same nodes. */
  readonly #alternatives = new WeakMap<object, Node[]>();

  constructor(readonly schemas: Schemas) {}

  /** Merges a chain of references, the outer keywords winning. Gives nothing for a recursive one. */
  follow(node: Node, trail: string[] = []): Node | undefined {
    const { $ref, ...own } = node;
    if (typeof $ref !== "string" || !$ref.startsWith(DEFINITIONS)) return node;
    if (trail.includes($ref)) return undefined;
    trail.push($ref);
    const id = $ref.slice(DEFINITIONS.length).replaceAll("~1", "/");
    const target = this.follow(asNode(this.schemas.definitions[id]), trail);
    return target && { ...target, ...own };
  }

  /** The key of the module or saved block that an option stands for. Empty for "any saved block". */
  blockKey(option: Node): string | undefined {
    // An enum may have hundreds of options, each asked about for every item of a list.
    if ("const" in option) return undefined;
    const tag = asNode(this.follow(option)?.properties).__resolveType;
    if (tag === undefined || "const" in asNode(tag)) return undefined;
    const { default: key = "" } = asNode(tag);
    return String(key);
  }

  /** What a value may be, with references and unions opened, and without the blocks that give one. */
  alternatives(schema: unknown): Node[] {
    const node = asNode(schema);
    const found = this.#alternatives.get(node) ?? this.#open(node, []);
    this.#alternatives.set(node, found);
    return found;
  }

  #open(schema: unknown, trail: string[]): Node[] {
    const node = this.follow(asNode(schema), trail);
    if (!node) return [];
    if (!Array.isArray(node.anyOf)) return [node];
    const options = node.anyOf.filter((option) => this.blockKey(asNode(option)) === undefined);
    return options.flatMap((option) => this.#open(option, trail));
  }

  /** The first alternative that is not null, nor a setback if there is another. */
  main(schema: unknown): Node {
    const present = this.alternatives(schema).filter(({ type }) => type !== "null");
    const success = present.length > 1 ? present.find((node) => !this.isSetback(node)) : undefined;
    return success ?? present[0] ?? {};
  }

  /** Whether it is how a loader says that it has no data, such as `{ ok: false }`. */
  isSetback(node: Node): boolean {
    if (node.const === false) return true;
    return requiredOf(node).some((name) => {
      const options = this.alternatives(memberOf(node.properties, String(name)));
      if (name === "error")
        return options.every(({ type }) => type !== "null" && type !== "boolean");
      return options.every((option) => SETBACK.test(`${name}=${option.const}`));
    });
  }

  /** The names that a type is declared with, through aliases and unions. */
  typeNames(schema: unknown): string[] {
    const trail: string[] = [];
    this.#open(schema, trail);
    return trail.flatMap((ref) => /@([A-Za-z]\w*)/.exec(ref)?.[1] ?? []);
  }

  /** The alternative that a value is of, judged by its kind, its `@type`, its length and its first item. */
  match(schema: unknown, value: unknown): Node | undefined {
    return this.alternatives(schema).find((node) => {
      if ("const" in node) return node.const === value;
      if (node.instanceOf) return false;
      if (node.type === undefined) return true;
      if (![node.type].flat().includes(kindOf(value))) return false;
      if (Array.isArray(value)) {
        if (node.maxItems !== undefined && value.length > Number(node.maxItems)) return false;
        return value.length === 0 || !!this.match([node.items].flat()[0], value[0]);
      }
      const linkedType = asNode(value)["@type"];
      return linkedType === undefined || linkedType === this.linkedType(node);
    });
  }

  /** The constant in an object's `@type`. Where that is hidden from editors, its title. */
  linkedType(node: Node): unknown {
    const members = asNode(node.properties);
    return this.main(members["@type"]).const ?? ("@id" in members ? node.title : undefined);
  }
}

function kindOf(value: unknown): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : typeof value;
}

/** The first of a node's types that is not null. */
export function typeOf(node: Node): unknown {
  return [node.type].flat().find((type) => type !== "null");
}

export function requiredOf(node: Node): unknown[] {
  return Array.isArray(node.required) ? node.required : [];
}

/** The name of a type whose declaration could not be had. */
export function unreadableName(node: Node): string | undefined {
  return /^The type (\S+) cannot be read/.exec(String(node.$comment))?.[1];
}

export function refToDefinition(id: string): Node {
  return { $ref: DEFINITIONS + id.replaceAll("/", "~1") };
}

export function refToModule(key: string): Node {
  return refToDefinition(btoa(String.fromCharCode(...new TextEncoder().encode(key))));
}

/** `constructor` is a name like any other. */
export function memberOf(value: unknown, name: string): unknown {
  const node = asNode(value);
  return Object.hasOwn(node, name) ? node[name] : undefined;
}

export function asNode(value: unknown): Node {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? (value as Node) : {};
}
