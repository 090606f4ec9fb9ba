// Believable props for a module that has no saved instance, made from its schema.

import { sampleNumber, sampleText } from "./values.ts";

export interface Schemas {
  definitions: Record<string, unknown>;
  root: Record<string, unknown>;
}

type Node = Record<string, unknown>;

/** Where a value goes. */
interface Place {
  name: string;
  parent: string;
  /** The position in the nearest list, so that items differ. */
  index: number;
  required: boolean;
  /** The enclosing object has a keyword of JSON-LD. */
  inLinkedData?: boolean;
  /** The references that lead here. */
  trail: string[];
  depth: number;
  /** What the default of an enclosing value puts here. */
  given?: unknown;
}

const LIST_LENGTH = 3;
const MAX_OPTIONAL_DEPTH = 4;
const MAX_DEPTH = 10;
/** After this many values, only required ones are made; after ten times as many, none. */
const BUDGET = 500;
/** Optional in schema.org, but every real product has them, and components count on that. */
const TAKEN_FOR_GRANTED = new Set(["url", "image"]);

export function sampleProps(schema: Schemas, key: string): Record<string, unknown> {
  const place = { name: "", parent: "", index: 0, required: true, trail: [], depth: 0 };
  const { __resolveType, ...props } = asNode(new Sampler(schema).sample(refTo(key), place));
  return props;
}

class Sampler {
  private made = 0;

  constructor(private readonly schemas: Schemas) {}

  /** Undefined means that the value is left out. */
  sample(schema: unknown, outer: Place): unknown {
    const trail = [...outer.trail];
    const node = this.follow(asNode(schema), trail);
    if (!node || outer.depth > MAX_DEPTH || this.made++ > BUDGET * 10) return undefined;
    const place = { ...outer, trail, given: outer.given ?? node.default };
    if (typeof node.$ref === "string") return this.block(node.$ref, place);
    if ("const" in node) return place.required ? node.const : place.given;

    const options = node.anyOf ?? node.oneOf;
    if (Array.isArray(options)) return this.choice(node, options.map(asNode), place);
    if (Array.isArray(node.enum)) return place.given ?? (place.required ? node.enum[0] : undefined);
    if (node.hide && !place.required) return place.given;

    switch ([node.type].flat().find((type) => type !== "null")) {
      case "string":
        return sampleText(node, place);
      case "number":
      case "integer":
        return place.given ?? (place.required ? sampleNumber(node, place) : undefined);
      case "boolean":
        return place.given ?? (place.required ? false : undefined);
      case "array":
        return this.list(node, place);
      case "object":
        return this.object(node, place);
      default:
        return place.given ?? (place.required ? null : undefined);
    }
  }

  /** Merges a chain of references, the outer keywords winning. Gives nothing for a recursive one. */
  private follow(node: Node, trail: string[]): Node | undefined {
    const { $ref, ...own } = node;
    if (typeof $ref !== "string" || !$ref.startsWith(DEFINITIONS)) return node;
    if (trail.includes($ref)) return undefined;
    trail.push($ref);
    const id = $ref.slice(DEFINITIONS.length).replaceAll("~1", "/");
    const target = this.follow(asNode(this.schemas.definitions[id]), trail);
    return target && { ...target, ...own };
  }

  /** The key of the module or saved block that an option stands for. Empty for "any saved block". */
  private blockKey(option: Node): string | undefined {
    const tag = asNode(this.follow(option, [])?.properties).__resolveType;
    if (tag === undefined || "const" in asNode(tag)) return undefined;
    const { default: key = "" } = asNode(tag);
    return String(key);
  }

  private choice(node: Node, options: Node[], place: Place): unknown {
    const isNullable = options.some((option) => option.type === "null");
    const isLoaded = options.some((each) =>
      /\/(loaders|functions)\//.test(this.blockKey(each) ?? ""),
    );
    if (isLoaded && isNullable) return null;

    const plain = options.filter(
      (each) => each.type !== "null" && this.blockKey(each) === undefined,
    );
    if (plain.length > 0 && plain.every((option) => "const" in option)) {
      if (plain.some((option) => option.const === place.given)) return place.given;
      return place.required ? plain[place.index % plain.length]?.const : undefined;
    }
    const { anyOf, oneOf, ...shared } = node;
    for (const option of plain) {
      const value = this.sample({ ...option, ...shared }, place);
      if (value !== undefined) return value;
    }
    return isNullable && place.required ? null : undefined;
  }

  /** A section or a matcher that needs nothing else to work. */
  private block(ref: string, place: Place): unknown {
    if (!place.required || place.trail.includes(ref)) return undefined;
    if (ref === "#/root/matchers") return { __resolveType: "website/matchers/always.ts" };
    if (ref !== "#/root/sections") return undefined;
    const options = asNode(this.schemas.root.sections).anyOf;
    const keys = (Array.isArray(options) ? options : []).map((each) => this.blockKey(asNode(each)));
    const key = keys.find((each) => each?.startsWith("vitrine/") && !each.includes("Fault"));
    if (!key) return undefined;
    const inner = { ...place, trail: [ref], given: undefined };
    return { ...asNode(this.sample(refTo(key), inner)), __resolveType: key };
  }

  private list(node: Node, place: Place): unknown {
    const given = Array.isArray(place.given) && place.given.length > 0 ? place.given : undefined;
    const tuple = Array.isArray(node.items) ? node.items : undefined;
    const wanted = place.depth > 2 ? 2 : LIST_LENGTH;
    const length =
      tuple?.length ??
      given?.length ??
      Math.min(Math.max(wanted, Number(node.minItems ?? 0)), Number(node.maxItems ?? Infinity), 50);
    const items = Array.from({ length }, (_, index) =>
      this.sample(tuple?.[index] ?? node.items, {
        ...place,
        index,
        required: true,
        given: given?.[index],
      }),
    ).filter((item) => item !== undefined && (item !== null || tuple));
    if (items.length === 0 && !place.required) return undefined;
    if (!node.uniqueItems) return items;
    return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
  }

  private object(node: Node, place: Place): unknown {
    // A secret has no value but the one that its loader gives.
    if (node.hideOption && !place.required) return undefined;
    const value: Node = {};
    for (const base of Array.isArray(node.allOf) ? node.allOf : []) {
      Object.assign(value, asNode(this.sample(base, place)));
    }
    const required = Array.isArray(node.required) ? node.required : [];
    const properties = asNode(node.properties);
    const inLinkedData = "@type" in properties || "@id" in properties;
    for (const [name, schema] of Object.entries(properties)) {
      const given = asNode(place.given)[name];
      const hasRoom = place.depth < MAX_OPTIONAL_DEPTH && this.made < BUDGET;
      const isWanted = hasRoom || (inLinkedData && TAKEN_FOR_GRANTED.has(name));
      if (!required.includes(name) && !isWanted && given === undefined) continue;
      const inner = { name, required: required.includes(name), depth: place.depth + 1, given };
      const sample = this.sample(schema, { ...place, ...inner, parent: place.name, inLinkedData });
      if (sample !== undefined) value[name] = sample;
    }
    const isComplete = required.every((name) => name in value);
    return isComplete || place.depth === 0 ? value : undefined;
  }
}

const DEFINITIONS = "#/definitions/";

function refTo(key: string): Node {
  const id = btoa(String.fromCharCode(...new TextEncoder().encode(key)));
  return { $ref: DEFINITIONS + id.replaceAll("/", "~1") };
}

function asNode(value: unknown): Node {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? (value as Node) : {};
}
