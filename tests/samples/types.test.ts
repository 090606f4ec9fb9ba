// Samples of types that are not a shop's.

import assert from "node:assert/strict";
import { test } from "node:test";
import { type AnySchema, propsOf, sectionSchema } from "../schema/support.ts";
import { addedTo, loaderOf, loaderWith, ORIGIN } from "./support.ts";

const POST = "interface Post { title: string; excerpt?: string; tags: string[] }";

async function sampleOf(type: string, declarations = POST, props = {}): Promise<AnySchema> {
  return (await loaderOf(type, declarations))(props);
}

test("a Date, a URL, a Map and a Set are instances", async () => {
  const type = "{ at: Date; home: URL; by: Map<string, number>; tags: ReadonlySet<string> }";
  const { at, home, by, tags } = await sampleOf(type);
  assert.deepEqual([at.getUTCFullYear(), home.origin], [2025, ORIGIN]);
  assert.deepEqual([by, tags], [new Map(), new Set()]);
  const [review] = await sampleOf(`{ "@type": "Review"; datePublished: Date }[]`);
  assert.deepEqual([review.datePublished, await sampleOf("Date")], [at, at]);
});

test("editors are still served a Date as text", async () => {
  const site = await sectionSchema("export interface Props { at: Date }", {
    "loaders/a.ts": `import type { Props } from "../sections/A.tsx"; export default (): Props => load();`,
  });
  assert.deepEqual(propsOf(site).properties.at, { type: "string", title: "At" });
});

test("of a union, the sample is the case that succeeded", async () => {
  const setbacks = [
    "{ error: string }",
    "{ ok: false; reason: string }",
    `{ status: "error" }`,
    "{ loading: true }",
    "{ posts: null; error: { message: string } }",
    "false",
  ];
  for (const setback of setbacks) {
    const { posts, error } = await sampleOf(`${setback} | { posts: Post[]; error: null }`);
    assert.deepEqual([posts.length, error], [3, null], setback);
  }
  const { error } = await sampleOf("{ posts: Post[]; error: { message: string } | null }");
  assert.equal(error, null);
});

test("a count is of the outermost list, whose last item is as complete as its first", async () => {
  const tall = `interface Post { ${Array.from("abcdefghij", (name) => `${name}: number;`).join("")}
    excerpt?: string; tags: string[] }`;
  const posts = await sampleOf("Post[]", tall, { count: 48 });
  assert.equal(posts.length, 48);
  for (const { excerpt, tags } of posts) assert.deepEqual([!!excerpt, tags.length], [true, 3]);

  const tabs = await sampleOf("{ title: string; products: Product[] }[]", "", { count: 5 });
  assert.deepEqual(
    tabs.map(({ products }: AnySchema) => products.length),
    [5, 5, 5],
  );
});

test("a list that outgrows its budget has no partial item", async () => {
  const members = Array.from({ length: 150 }, (_, n) => `m${n}: number`);
  const rows = await sampleOf(`{ ${members.join(";")} }[]`, "", { count: 48 });
  assert.deepEqual(new Set(rows.map((row: object) => Object.keys(row).length)), new Set([150]));
});

test("types that all lead to each other give a small sample with every required member", async () => {
  const names = Array.from({ length: 9 }, (_, n) => `T${n}`);
  const links = names.map((name) => `to${name}: { nodes: ${name}[] };`).join("");
  const types = names.map((name) => `interface ${name} { ${links} title: string }`);
  const sample = await sampleOf("T0", types.join("\n"));
  const assertIsWhole = ({ title, ...rest }: AnySchema): void => {
    assert.deepEqual([typeof title, Object.keys(rest).length], ["string", names.length]);
    for (const { nodes } of Object.values<AnySchema>(rest)) nodes.forEach(assertIsWhole);
  };
  assertIsWhole(sample);
  assert.equal(sample.title, "Made to last");
  assert.ok(JSON.stringify(sample).length < 50_000);
});

test("types that require each other without end give a bounded sample", async () => {
  const names = ["A", "B", "C", "D", "E", "Cart"];
  const links = names.map((name) => `to${name}: ${name};`).join("");
  const types = names.map((name) => `interface ${name} { ${links} }`).join("\n");
  for (const name of ["A", "Cart"]) {
    assert.ok(JSON.stringify(await sampleOf(name, types)).length < 2_000_000, name);
  }
});

test("many shelves share a limit on products", async () => {
  const rows = await sampleOf("{ a: Product[]; b: Product[] }[]", "", { count: 48 });
  const lengths = rows.flatMap(({ a, b }: AnySchema) => [a.length, b.length]);
  assert.deepEqual(lengths, [48, 3, 3, 3, 3, 3]);
});

test("a record of objects or lists has entries", async () => {
  const groups = Object.values(await sampleOf("Record<string, Post[]>"));
  assert.deepEqual(
    groups.map((posts: AnySchema) => posts.length),
    [3, 3, 3],
  );
  assert.deepEqual(await sampleOf("Record<string, string>"), {});
});

test("a page of items keeps them, and leads to the next", async () => {
  const page = await sampleOf("{ posts?: Post[]; currentPage: number; nextPage: number | null }");
  assert.deepEqual([page.posts.length, page.currentPage, page.nextPage], [3, 1, 2]);
});

test("a list of people is for show, though one person is the visitor", async () => {
  const person = "interface Person { name: string }";
  assert.equal((await sampleOf("Person[]", person))[0].name, "Ana Ribeiro");
  assert.equal(await sampleOf("Person | null", person), null);
  assert.equal((await sampleOf("SortOrder[]", "interface SortOrder { label: string }")).length, 3);
});

test("limits and formats win over what a name suggests", async () => {
  const { rating, comment, source, user } = await sampleOf(`{
    /** @maximum 3 */
    rating: number;
    /** @maxLength 8 */
    comment: string;
    /** @format uri */
    source: string;
    /** @format email */
    user: string }`);
  assert.deepEqual([rating, comment.length, new URL(source).origin], [3, 8, ORIGIN]);
  assert.match(user, /@/);
});

test("tuples, methods and members named like Object's fit their types", async () => {
  const cart = await sampleOf("Cart", "interface Cart { range: [number, string] }");
  assert.deepEqual(cart, { range: [0, ""] });
  const { image } = await sampleOf(`{ "@type": "Product"; image: [string, string] }`);
  assert.deepEqual(
    image.map((each: unknown) => typeof each),
    ["string", "string"],
  );
  const car = await sampleOf("{ constructor: { name: string }; wins: () => string[] }");
  assert.deepEqual([typeof car.constructor.name, car.wins()], ["string", []]);
});

test("a return type is inferred through try, if, type arguments, ?? and map", async () => {
  const bodies = [
    "try { const posts = await get<Post[]>(); return posts; } catch { return null; }",
    "if (ok) { const posts: Post[] = await load(); return posts ?? []; } return [];",
    "const posts = await get<{ name: string }[]>(); return posts.map(({ name }) => ({ title: name }));",
    "return Promise.all(ids.map(async (id) => ({ title: (await load(id)).title })));",
  ];
  for (const body of bodies) {
    const sample = await loaderWith(`${POST}
      async function get<T>(): Promise<T> { return load(); }
      export default async () => { ${body} };`);
    assert.equal(sample()[0].title, "Made to last", body);
  }
  const sample = await loaderWith(`${POST}
    function deeper<T>() { return deeper<T[]>(); }
    export default (props: { posts: Post[] }) =>
      ({ total: props.posts.length, at: new Date(load()), tags: load(), other: deeper<1>() });`);
  const { at, ...rest } = sample();
  assert.ok(at instanceof Date);
  assert.deepEqual(rest, { total: 36, tags: [], other: null });
});

test("a section gets a prop that its loader turns into a Date or another object", async () => {
  const { at, category, url, ...rest } = await addedTo(
    `interface Props { at: string; category: { id: string }; banner: { src: string } }
     interface Loaded { at: Date; category: { name: string }; banner: { src: string; on: boolean }; url: URL }
     export const loader = (props: Props) => load(props);
     export default function A(props: { loading: true } | Loaded) {}`,
    { at: "2020-01-01", category: { id: "1" }, banner: { src: "ours.png" } },
  );
  assert.ok(at instanceof Date);
  assert.deepEqual([category, url.pathname, rest], [{ name: "Clothing" }, "/hats", {}]);
});
