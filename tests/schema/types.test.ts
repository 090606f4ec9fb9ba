import assert from "node:assert/strict";
import { test } from "node:test";
import { acceptor, follow, propsOf, sectionSchema } from "./support.ts";

const SHARED = `
  interface Base { a: string; b?: number; c: boolean }
  interface Box<T, U = number> { value: T; size?: U }
  type Pet = { kind: "cat"; lives: number } | { kind: "dog" };
  type Loose<T> = { [K in keyof T]?: T[K] };
  type Label<T> = T extends string ? "text" : "other";
  enum Tone { Warm = "warm", Cold = "cold" }
  enum Level { Low, High }
  const SIZES = ["s", "m"] as const;
  const CLASSES = { left: "x", right: "y" };
  namespace Shop { export type Id = number; export interface Item { id: Id } }
  function Card(props: Base) { return null; }
  const load = async (props: Base) => ({ ...props, total: 1 });`;

const CASES: [type: string, good: unknown, bad: unknown][] = [
  ["string[]", ["a"], [1]],
  ["ReadonlyArray<number | null>", [1, null], ["a"]],
  ["[string, number?]", ["a"], ["a", "b"]],
  ['"a" | "b" | -1', -1, "c"],
  ["Record<string, number>", { a: 1 }, { a: "1" }],
  ['Record<"a" | "b", number>', { a: 1, b: 2 }, { a: 1 }],
  ["Box<string>", { value: "a", size: 1 }, { value: "a", size: "big" }],
  ["Box<Box<boolean>>", { value: { value: true } }, { value: { value: 1 } }],
  ["Partial<Base>", {}, { a: 1 }],
  ["Required<Base>", { a: "", b: 1, c: true }, { a: "", c: true }],
  ['Pick<Base, "a">', { a: "" }, {}],
  ['Omit<Base, "a" | "b">', { c: true }, {}],
  ['Base["c"]', true, "true"],
  ["keyof Base", "b", "d"],
  ["Base & { d: string }", { a: "", c: true, d: "" }, { a: "", c: true }],
  ["Pet & { name: string }", { kind: "dog", name: "" }, { kind: "cat", name: "" }],
  ['Extract<Pet, { kind: "dog" }>', { kind: "dog" }, { kind: "cat", lives: 9 }],
  ['Exclude<"a" | "b", "a">', "b", "a"],
  ["NonNullable<string | null>", "", null],
  ["Loose<Base>", {}, { c: 1 }],
  ['Label<"a">', "text", "other"],
  ["Tone", "warm", "Warm"],
  ["Level.High", 1, 0],
  ["(typeof SIZES)[number]", "m", "l"],
  ["keyof typeof CLASSES", "left", "x"],
  ["Shop.Item", { id: 1 }, { id: "1" }],
  ["Parameters<typeof Card>[0]", { a: "", c: true }, {}],
  ["ComponentProps<typeof Card>", { a: "", c: true }, {}],
  ["SectionProps<typeof load>", { a: "", c: true, total: 2 }, { a: "", c: true }],
  ['string & { brand: "id" }', "a", {}],
];

test("each kind of type accepts its values and refuses others", async () => {
  const members = CASES.map(([type], index) => `p${index}?: ${type};`).join("\n");
  const site = await sectionSchema(`
    import type { ComponentProps } from "preact";
    import type { SectionProps } from "@deco/deco";
    ${SHARED}
    interface Props { ${members} }`);
  const accepts = acceptor(site);
  for (const [index, [type, good, bad]] of CASES.entries()) {
    assert.ok(accepts({ [`p${index}`]: good }), `${type} accepts ${JSON.stringify(good)}`);
    assert.ok(!accepts({ [`p${index}`]: bad }), `${type} refuses ${JSON.stringify(bad)}`);
  }
});

test("names are followed through every form of import and export", async () => {
  const site = await sectionSchema(
    `import Main, { Renamed as Local } from "site/types/index.ts";
     import * as All from "../types/index.ts";
     interface Props extends Main { b: Local; c: All.Starred; d: import("../types/b.ts").Starred }`,
    {
      "types/index.ts": `export * from "./b.ts"; export * from "./index.ts";
        export { type Count as Renamed } from "./b.ts";
        export default interface Main { a: string }`,
      "types/b.ts": "export type Starred = boolean; type Count = number; export type { Count };",
    },
  );
  const types = Object.values(propsOf(site).properties).map((each) => follow(site, each).type);
  assert.deepEqual(types, ["string", "number", "boolean", "boolean"]);
});

test("recursive types are checked at any depth, and endless ones end", async () => {
  const accepts = acceptor(
    await sectionSchema(`
      interface Menu { id: string; label: string; children?: Omit<Menu, "id">[] }
      type Loop = Other | string; type Other = Loop;
      interface Self extends Self { a?: string }
      type Deep<T> = { a?: Deep<T[]>; b?: Deep<[T]>; c?: Deep<{ t: T }> };
      interface Props { menu: Menu; loop?: Loop; self?: Self; deep?: Deep<string> }`).then(
      (site) => {
        assert.ok(Object.keys(site.schema.definitions).length < 2000);
        return site;
      },
    ),
  );
  const menu = (label: unknown): object => ({
    menu: { id: "", label: "", children: [{ label: "", children: [{ label }] }] },
    loop: "a",
  });
  assert.ok(accepts(menu("leaf")));
  assert.ok(!accepts(menu(1)));
});

test("a type that cannot be read degrades its own prop only", async () => {
  const site = await sectionSchema(
    `import type { Gone } from "../gone.ts";
     import type { Remote } from "http://127.0.0.1:9/types.ts";
     import type { Fine } from "../broken.ts";
     interface Props extends Gone { gone: Gone; remote: Remote[]; fine: Fine; title: string }`,
    { "broken.ts": "export type Fine = number;\nfunction ( {{{" },
  );
  const accepts = acceptor(site);
  const props = { gone: 1, remote: ["a", {}], fine: 1, title: "" };
  assert.ok(accepts(props));
  assert.ok(!accepts({ ...props, title: 1 }));
  assert.ok(!accepts({ ...props, fine: "1" }));
  assert.match(propsOf(site).properties.gone.$comment, /Gone cannot be read/);
});

test("JSDoc tags become keywords", async () => {
  const site = await sectionSchema(`interface Props {
    /**
     * @title Heading @maxLength 5
     * @description Write to help@example.com
     * @default 10
     * @hide true
     */
    title: string;
    /** How many to show. @default 10 @minimum 1 @deprecated */
    itemsPerPage?: number;
    /** @ignore */
    hidden: string;
    $live: string;
    onClick: () => void;
    readonly id: string | undefined;
  }`);
  const { properties, required } = propsOf(site);
  assert.deepEqual(required, ["title"]);
  assert.deepEqual(Object.keys(properties), ["title", "itemsPerPage", "id"]);
  assert.deepEqual(properties.title, {
    type: "string",
    title: "Heading",
    maxLength: 5,
    description: "Write to help@example.com",
    default: "10",
    hide: "true",
  });
  assert.deepEqual(properties.itemsPerPage, {
    type: ["number", "null"],
    title: "Items Per Page",
    default: 10,
    minimum: 1,
    deprecated: true,
    description: "How many to show.",
  });
  assert.equal(properties.id.readOnly, true);
});

test("tags that would break a schema are dropped", async () => {
  const accepts = acceptor(
    await sectionSchema(`interface Props {
      /**
       * @type {Object} @required yes @enum a @items b @id c @nullable true @not this
       * @pattern ([ @minLength few @maxItems -1 @multipleOf 0 @constructor x
       */
      constructor: string;
    }`),
  );
  assert.ok(accepts({ constructor: "any" }));
  assert.ok(!accepts({ constructor: 1 }));
});

test("a BlockInstance of a section takes a section", async () => {
  const site = await sectionSchema(`import type { BlockInstance } from "$live/engine/block.ts";
    interface Props { content: BlockInstance<"site/sections/A.tsx", unknown> }`);
  const { anyOf } = follow(site, propsOf(site).properties.content);
  assert.deepEqual(anyOf[0], { $ref: "#/root/sections" });
});
