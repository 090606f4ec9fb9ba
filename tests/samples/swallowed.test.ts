import assert from "node:assert/strict";
import { test } from "node:test";
import { startSite } from "../e2e/support/site.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { REMOTE, SAMPLE, writeShop } from "./site.ts";

const swallowing = (instead: string) => `
  import type { Product } from "../types.ts";
  import Shelf from "./Shelf.tsx";
  export const loader = async (props: { title: string }) => ({
    ...props,
    ...(await fetch("${REMOTE}").then((reply) => reply.json(), () => (${instead}))),
  });
  export default (props: { title: string; products: Product[] }) => <Shelf {...props} />;`;

const files = {
  "sections/Empty.tsx": swallowing("{ products: [], total: 0 }"),
  "sections/Prepared.tsx": swallowing(`{ products: [], notice: "Back soon" }`),
};
const site = await startSite({}, await buildOnce(writeShop(files)));
const preview = (name: string) =>
  site.preview(`site/sections/${name}.tsx`, { title: "New in" }, "?__samples=1");

test("a loader that swallows a refused fetch gives a sample, unless it has something of its own to show", async () => {
  assert.match(await preview("Empty"), SAMPLE);
  assert.doesNotMatch(await preview("Prepared"), SAMPLE);
});
