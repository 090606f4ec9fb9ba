// Believable props for a module that has no saved instance, made from its schema.

import { Sampler, TOP } from "./sampler.ts";
import { asNode, refToModule, SchemaReader, type Schemas } from "./schema.ts";

export type { Schemas };

export function sampleProps(schemas: Schemas, key: string): Record<string, unknown> {
  const sampler = new Sampler(new SchemaReader(schemas));
  const { __resolveType, ...props } = asNode(sampler.sample(refToModule(key), TOP));
  return props;
}
