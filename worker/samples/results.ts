// What takes the place of a loader that failed. See docs/samples.md.

import { DataSampler } from "./data-sampler.ts";
import { type Destination, destinationOf, type Step } from "./destination.ts";
import { emptyValue, staysEmpty } from "./empty.ts";
import { MODELS, products } from "./models.ts";
import { TOP } from "./sampler.ts";
import {
  asNode,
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

  ofLoader({ key, props, visit, chain = [], previewed = "" }: Call): unknown {
    const reader = this.#reader;
    const declared = this.#resultOf(key);
    if (declared.returns) return emptyValue(reader, declared);

    const shop = new Shop(visit, props);
    const sampler = new DataSampler(reader, shop);
    const destination = destinationOf(chain, previewed);
    const schema = [declared, destination && this.#typeAt(destination)].find(
      (each) => this.#isReadable(each) || sampler.knows(each),
    );
    if (!schema) return guess(destination?.path.at(-1) ?? "", reader.main(declared), shop) ?? null;
    const node = reader.main(schema);
    // A bare text may be a script, an id or a token. Only a format says that it is for show.
    const isData = ["object", "array"].includes(String(typeOf(node))) || sampler.knows(schema);
    if (staysEmpty(reader, schema) || !(isData || node.format)) return emptyValue(reader, schema);
    const name = reader.typeNames(node.items ?? schema)[0] ?? "item";
    return sampler.sample(schema, { ...TOP, name }) ?? emptyValue(reader, schema);
  }

  /** What a section's loader would have added to its props, or changed in them. */
  ofSection({ key, props, visit }: Call): Node {
    const reader = this.#reader;
    const result = this.#resultOf(key);
    const taken = reader.main(result);
    const saved = asNode(reader.main(this.#propsOf(key)).properties);
    const given = asNode(props);
    const shop = new Shop(visit, props);
    const added: Node = {};
    for (const [name, schema] of Object.entries(asNode(taken.properties))) {
      const hasDefault = Array.isArray(result.defaulted) && result.defaulted.includes(name);
      const required = requiredOf(taken).includes(name) && !hasDefault;
      const value = given[name];
      // A loader may turn a prop into another thing of the same name, such as ids into products.
      const isTurned = (): boolean =>
        !reader.match(schema, value) && !!reader.match(saved[name], value);
      const isLoaded = (): boolean =>
        required ||
        !(name in saved) ||
        asNode(schema).unsaved === true ||
        new DataSampler(reader, shop).knows(schema);
      if (value === undefined ? isLoaded() : isTurned()) {
        added[name] = this.#loadedProp(schema, { name, required, hasDefault }, shop);
      }
    }
    return added;
  }

  #loadedProp(schema: unknown, { name, required, hasDefault }: Prop, shop: Shop): unknown {
    const reader = this.#reader;
    const copied = fromRequest(name, shop.visit);
    if (copied !== undefined && reader.match(schema, copied)) return copied;
    const isCode = reader.main(schema).returns !== undefined;
    if (isCode || staysEmpty(reader, schema))
      return required ? emptyValue(reader, schema) : undefined;
    const sampler = new DataSampler(reader, shop);
    if (this.#isReadable(schema) || sampler.knows(schema)) {
      return sampler.sample(schema, { ...TOP, name, required, depth: 1 });
    }
    return hasDefault ? undefined : guess(name, reader.main(schema), shop);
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
      return node.items ?? asNode(node.properties)[step] ?? node.additionalProperties;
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
function guess(name: string, node: Node, shop: Shop): unknown {
  if (/products$/i.test(name)) return products(shop);
  if (/product$/i.test(name)) return MODELS.get("Product")?.(shop, shop.goods(0), 0);
  const isList = typeOf(node) === "array" || (!unreadableName(node) && /[^su]s$|list$/i.test(name));
  return isList ? [] : undefined;
}
