// Walks a schema and makes a value of it. As it stands, the value is one that an editor might save.

import {
  asNode,
  memberOf,
  type Node,
  refToModule,
  requiredOf,
  type SchemaReader,
  typeOf,
} from "./schema.ts";
import { type Slot, sampleNumber, sampleText } from "./values.ts";

/** Where a value goes. */
export interface Place extends Slot {
  /** The references that lead here. */
  trail: string[];
  depth: number;
  /** Some list encloses it. */
  isListed?: boolean;
}

export const TOP: Place = { name: "", parent: "", index: 0, required: true, trail: [], depth: 0 };

const LIST_LENGTH = 3;
const MAX_OPTIONAL_DEPTH = 4;
const MAX_DEPTH = 10;
/** After this many values, only required ones are made; after ten times as many, none. */
const BUDGET = 500;
/** Optional in schema.org, but every real product has them, and components count on that. */
const TAKEN_FOR_GRANTED = new Set(["url", "image"]);

export class Sampler {
  protected made = 0;

  constructor(protected readonly reader: SchemaReader) {}

  /** Undefined means that the value is left out. */
  sample(schema: unknown, outer: Place): unknown {
    const trail = [...outer.trail];
    const node = this.reader.follow(asNode(schema), trail);
    if (!node || outer.depth > MAX_DEPTH || this.made++ > BUDGET * 10) return undefined;
    const place = { ...outer, trail, given: outer.given ?? node.default };
    if (typeof node.$ref === "string") return this.block(node.$ref, place);
    if ("const" in node) return place.required ? node.const : place.given;

    const options = node.anyOf ?? node.oneOf;
    if (Array.isArray(options)) return this.choice(node, options.map(asNode), place);
    if (Array.isArray(node.enum)) return place.given ?? (place.required ? node.enum[0] : undefined);
    if (node.hide && !place.required) return place.given;

    if (typeOf(node) === "array") return this.list(node, place);
    return typeOf(node) === "object" ? this.object(node, place) : this.scalar(node, place);
  }

  /** Also a value of any type. */
  protected scalar(node: Node, place: Place): unknown {
    switch (typeOf(node)) {
      case "string":
        return sampleText(node, place);
      case "number":
      case "integer":
        return place.given ?? (place.required ? sampleNumber(node, place) : undefined);
      case "boolean":
        return place.given ?? (place.required ? false : undefined);
      default:
        return place.given ?? (place.required ? null : undefined);
    }
  }

  protected choice(node: Node, options: Node[], place: Place): unknown {
    const isNullable = options.some((option) => option.type === "null");
    const isLoaded = options.some((each) =>
      /\/(loaders|functions)\//.test(this.reader.blockKey(each) ?? ""),
    );
    if (isLoaded && isNullable) return null;

    const plain = options.filter(
      (each) => each.type !== "null" && this.reader.blockKey(each) === undefined,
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
  protected block(ref: string, place: Place): unknown {
    if (!place.required || place.trail.includes(ref)) return undefined;
    if (ref === "#/root/matchers") return { __resolveType: "website/matchers/always.ts" };
    if (ref !== "#/root/sections") return undefined;
    const options = asNode(this.reader.schemas.root.sections).anyOf;
    const keys = (Array.isArray(options) ? options : []).map((each) =>
      this.reader.blockKey(asNode(each)),
    );
    const key = keys.find((each) => each?.startsWith("vitrine/") && !each.includes("Fault"));
    if (!key) return undefined;
    const inner = { ...place, trail: [ref], given: undefined };
    return { ...asNode(this.sample(refToModule(key), inner)), __resolveType: key };
  }

  protected list(node: Node, place: Place): unknown {
    const given = Array.isArray(place.given) && place.given.length > 0 ? place.given : undefined;
    const tuple = Array.isArray(node.items) ? node.items : undefined;
    const wanted = this.listLength(node, place);
    const length =
      tuple?.length ??
      given?.length ??
      Math.min(Math.max(wanted, Number(node.minItems ?? 0)), Number(node.maxItems ?? Infinity), 50);
    const items = Array.from({ length }, (_, index) =>
      this.sample(tuple?.[index] ?? node.items, {
        ...place,
        index,
        isListed: true,
        required: true,
        given: given?.[index],
      }),
    ).filter((item) => item !== undefined && (item !== null || tuple));
    if (items.length === 0 && !place.required) return undefined;
    if (!node.uniqueItems) return items;
    return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
  }

  protected listLength(_node: Node, place: Place): number {
    return place.depth > 2 ? 2 : LIST_LENGTH;
  }

  protected get isOverBudget(): boolean {
    return this.made >= BUDGET;
  }

  /** For a member that recursion or the budget left with no value. */
  protected lastResort(_schema: unknown, _place: Place): unknown {
    return undefined;
  }

  /** Whether an object there gets its optional members. */
  protected hasRoom(place: Place): boolean {
    return place.depth < MAX_OPTIONAL_DEPTH && !this.isOverBudget;
  }

  protected object(node: Node, place: Place): unknown {
    // A secret has no value but the one that its loader gives.
    if (node.hideOption && !place.required) return undefined;
    const value: Node = {};
    for (const base of Array.isArray(node.allOf) ? node.allOf : []) {
      Object.assign(value, asNode(this.sample(base, place)));
    }
    const required = requiredOf(node);
    const properties = asNode(node.properties);
    const inLinkedData = "@type" in properties || "@id" in properties;
    for (const [name, schema] of Object.entries(properties)) {
      const given = memberOf(place.given, name);
      const isWanted = this.hasRoom(place) || (inLinkedData && TAKEN_FOR_GRANTED.has(name));
      if (!required.includes(name) && !isWanted && given === undefined) continue;
      const inner = { name, required: required.includes(name), depth: place.depth + 1, given };
      const at = { ...place, ...inner, parent: place.name, inLinkedData };
      let sample = this.sample(schema, at);
      if (sample === undefined) sample = this.lastResort(schema, at);
      if (sample !== undefined) value[name] = sample;
    }
    const isComplete = required.every((name) => Object.hasOwn(value, String(name)));
    return isComplete || place.depth === 0 ? value : undefined;
  }
}
