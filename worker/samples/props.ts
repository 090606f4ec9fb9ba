// Believable props for a module that has no saved instance, made from its schema.

import { DataSampler } from "./data-sampler.ts";
import { type Place, Sampler, TOP } from "./sampler.ts";
import { asNode, type Node, refToModule, SchemaReader, type Schemas } from "./schema.ts";
import { Shop } from "./shop.ts";

export type { Schemas };

/** Props travel in every message and fill a form, so their shelves are short. */
const PRODUCTS_IN_PROPS = 4;

/** With the Worker's `origin`, the props that take products get those of the sample shop. */
export function sampleProps(
  schemas: Schemas,
  key: string,
  origin?: string,
): Record<string, unknown> {
  const reader = new SchemaReader(schemas);
  const sampler = origin === undefined ? new Sampler(reader) : new StockedSampler(reader, origin);
  const { __resolveType, ...props } = asNode(sampler.sample(refToModule(key), TOP));
  return props;
}

class StockedSampler extends Sampler {
  readonly #shop: Shop;

  constructor(reader: SchemaReader, origin: string) {
    super(reader);
    this.#shop = new Shop(
      { url: new URL(origin), device: "desktop" },
      { count: PRODUCTS_IN_PROPS },
    );
  }

  protected override choice(node: Node, options: Node[], place: Place): unknown {
    const data = new DataSampler(this.reader, this.#shop);
    const takesBlocks = options.some((option) => this.reader.blockKey(option) !== undefined);
    if (!takesBlocks || !data.knows(node)) return super.choice(node, options, place);
    return data.sample(node, { ...TOP, name: place.name });
  }
}
