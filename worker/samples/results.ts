// What takes the place of a loader that failed. See docs/samples.md.

import { DataSampler } from "./data-sampler.ts";
import { type Destination, destinationOf, type Step } from "./destination.ts";
import { emptyCollection, emptyValue, staysEmpty } from "./empty.ts";
import { isPlural } from "./facts.ts";
import { MODELS, products } from "./models.ts";
import { TOP } from "./sampler.ts";
import {
  asNode,
  memberOf,
  type Node,
  type Results,
  refToDefinition,
  requiredOf,
  SchemaReader,
  type Schemas,
  typeOf,
  unreadableName,
} from "./schema.ts";
import { Shop, type Visit } from "./shop.ts";

/** The parts of the build's schema that samples are made from. */
export interface BuiltSchema {
  schema: Schemas;
  props: Record<string, string>;
  results?: Results;
}

export interface Call {
  key: string;
  /** Plain data only. */
  props: unknown;
  visit: Visit;
  /** The way to a loader that fills a prop. */
  chain?: Step[];
  /** The key of the module that the preview shows, which the chain leaves out. */
  previewed?: string;
}

interface Prop {
  name: string;
  required: boolean;
  /** The component's parameter has a default for it. */
  hasDefault: boolean;
}

const LISTING_MEMBER = /^(filters|facets|sortOptions|pageInfo|pagination)$/;

export class ResultSamples {
  readonly #reader: SchemaReader;
  readonly #results: Results["modules"];
  readonly #props: BuiltSchema["props"];

  constructor({ schema, props, results }: BuiltSchema) {
    const definitions = { ...schema.definitions, ...results?.definitions };
    this.#reader = new SchemaReader({ definitions, root: {} });
    this.#results = results?.modules ?? {};
    this.#props = props;
  }

  ofLoader(call: Call): unknown {
    const reader = this.#reader;
    const declared = this.#resultOf(call.key);
    if (declared.returns) return emptyValue(reader, declared);

    const destination = destinationOf(call.chain ?? [], call.previewed ?? "");
    const schema = [declared, destination && this.#typeAt(destination)].find(
      (each) => this.#isReadable(each) || this.#samplerOf(each, call).knows(each),
    );
    if (!schema) return guess(destination?.path.at(-1) ?? "", reader.main(declared), call) ?? null;
    const sampler = this.#samplerOf(schema, call);
    const node = reader.main(schema);
    // A bare text may be a script, an id or a token. Only a format says that it is for show.
    const isData = ["object", "array"].includes(String(typeOf(node))) || sampler.knows(schema);
    const isForShow = (isData || node.format || node.instanceOf) && !staysEmpty(reader, schema);
    const name = reader.typeNames(node.items ?? schema)[0] ?? "item";
    const sample = isForShow ? sampler.sample(schema, { ...TOP, name }) : undefined;
    return sample ?? emptyValue(reader, schema);
  }

  /** What a section's loader would have added to its props, or changed in them. */
  ofSection(call: Call): Node {
    const reader = this.#reader;
    const result = this.#resultOf(call.key);
    const taken = reader.main(result);
    const savedProps = reader.main(this.#propsOf(call.key)).properties;
    const added: Node = {};
    for (const [name, schema] of Object.entries(asNode(taken.properties))) {
      const hasDefault = Array.isArray(result.defaulted) && result.defaulted.includes(name);
      const required = requiredOf(taken).includes(name) && !hasDefault;
      const [value, saved] = [memberOf(call.props, name), memberOf(savedProps, name)];
      const isLoaded =
        value === undefined
          ? required ||
            !saved ||
            asNode(schema).unsaved ||
            this.#samplerOf(schema, call).knows(schema)
          : this.#isTurned(value, saved, schema);
      if (isLoaded) added[name] = this.#loadedProp(schema, { name, required, hasDefault }, call);
    }
    return added;
  }

  /** A loader may turn a prop into another thing of the same name, such as ids into products. */
  #isTurned(value: unknown, saved: unknown, taken: unknown): boolean {
    const reader = this.#reader;
    const [before, after] = [reader.match(saved, value), reader.match(taken, value)];
    if (!before || !after) return before !== undefined;
    // Both are objects, or lists of them. Members that they share hold what an editor wrote.
    const had = Object.keys(asNode(reader.main(before.items ?? before).properties));
    const needed = reader.main(after.items ?? after);
    const isShared = had.some((name) => memberOf(needed.properties, name));
    return had.length > 0 && requiredOf(needed).length > 0 && !isShared;
  }

  #loadedProp(schema: unknown, { name, required, hasDefault }: Prop, call: Call): unknown {
    const reader = this.#reader;
    const node = reader.main(schema);
    if (name === "url" && node.instanceOf === "URL") return new URL(call.visit.url);
    const copied = fromRequest(name, call.visit);
    if (copied !== undefined && reader.match(schema, copied)) return copied;
    if (node.returns || staysEmpty(reader, schema)) {
      return required ? emptyValue(reader, schema) : undefined;
    }
    const sampler = this.#samplerOf(schema, call);
    if (this.#isReadable(schema) || sampler.knows(schema)) {
      return sampler.sample(schema, { ...TOP, name, required, depth: 1 });
    }
    return hasDefault ? undefined : guess(name, node, call);
  }

  #samplerOf(schema: unknown, { visit, props }: Call): DataSampler {
    const node = this.#reader.main(schema);
    const isListing =
      unreadableName(node) === "ProductListingPage" ||
      Object.keys(asNode(node.properties)).some((name) => LISTING_MEMBER.test(name));
    return new DataSampler(this.#reader, new Shop(visit, props, isListing));
  }

  #resultOf(key: string): Node {
    const result = Object.hasOwn(this.#results, key) ? this.#results[key] : undefined;
    if (!result) throw new Error(`the build has no schema for what ${key} gives`);
    return result;
  }

  #propsOf(key: string): Node | undefined {
    const id = Object.hasOwn(this.#props, key) ? this.#props[key] : undefined;
    return id === undefined ? undefined : refToDefinition(id);
  }

  #isReadable(schema: unknown): boolean {
    const node = this.#reader.main(schema);
    const inner = typeOf(node) === "array" ? this.#reader.main(node.items) : node;
    return Array.isArray(node.items) || inner.type !== undefined || inner.$ref !== undefined;
  }

  #typeAt({ module, path }: Destination): unknown {
    return path.reduce((schema: unknown, step) => {
      const node = this.#reader.main(schema);
      return node.items ?? memberOf(node.properties, step) ?? node.additionalProperties;
    }, this.#propsOf(module));
  }
}

/** What sections' loaders copy from the request, by the names that they usually give it. */
function fromRequest(name: string, { url, device }: Visit): unknown {
  const facts = new Map<string, unknown>([
    ["url", url.href],
    ["pathname", url.pathname],
    ["device", device],
    ["isMobile", device === "mobile"],
    ["isDesktop", device === "desktop"],
  ]);
  return facts.get(name);
}

/** For a prop whose type cannot be read. */
function guess(name: string, node: Node, { visit, props }: Call): unknown {
  const shop = new Shop(visit, props);
  if (/products$/i.test(name)) return products(shop);
  if (/product$/i.test(name)) return MODELS.get("Product")?.(shop, shop.goods(0), 0);
  const isList = typeOf(node) === "array" || (!unreadableName(node) && isPlural(name));
  return emptyCollection(node) ?? (isList ? [] : undefined);
}
