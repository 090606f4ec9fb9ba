// What no sample makes sense of: things that are one visitor's, and things that are not for show.

import { asNode, type Node, requiredOf, type SchemaReader, typeOf } from "./schema.ts";
import { CURRENCY, LOCALE } from "./shop.ts";

/** The noun that a type's name ends in, as `User` in `GetUserResponse`. */
const NOUN =
  /(Font|[Cc]art|Basket|Checkout|Orders?|Wish[Ll]ist|Person|User|Customer|Profile|Account|Sessions?|Auth|Login|Payment|Routes?|Redirects?|Secret|Token|Script)(Form|Items?|List|Data|Info|State|Result|Response|Fragment|Query|DTO)*$/;
/** Members that give away a type with no name. */
const MEMBER = /^(styleSheet|pathTemplate|checkoutUrl|orderFormId|subtotal|givenName|accessToken)$/;
const DEEPEST = 8;

/** It also holds for a list of such things. */
export function staysEmpty(reader: SchemaReader, schema: unknown): boolean {
  const node = reader.main(schema);
  return [schema, node.items].some(
    (each) =>
      reader.typeNames(each).some((name) => NOUN.test(name)) ||
      Object.keys(asNode(reader.main(each).properties)).some((name) => MEMBER.test(name)),
  );
}

/** The least that the type allows, though a list is never null. */
export function emptyValue(reader: SchemaReader, schema: unknown, name = "", depth = 0): unknown {
  const node = reader.main(schema);
  if (typeOf(node) === "array") return [];
  if (reader.alternatives(schema).some(({ type }) => type === "null")) return null;
  if ("const" in node) return node.const;
  if (node.returns === "argument") return (argument: unknown): unknown => argument;
  if (node.returns) return (): unknown => emptyValue(reader, node.returns);
  switch (typeOf(node)) {
    case "string":
      return emptyText(name);
    case "number":
      return 0;
    case "boolean":
      return false;
    case "object":
      return depth < DEEPEST ? emptyObject(reader, node, depth) : null;
    default:
      return null;
  }
}

/** `Intl` throws at an empty currency or locale. */
function emptyText(name: string): string {
  if (/currency(code)?$/i.test(name)) return CURRENCY;
  return /locale$/i.test(name) ? LOCALE : "";
}

function emptyObject(reader: SchemaReader, node: Node, depth: number): Node {
  const members = Object.entries(asNode(node.properties))
    .filter(([name]) => requiredOf(node).includes(name))
    .map(([name, schema]) => [name, emptyValue(reader, schema, name, depth + 1)]);
  return Object.fromEntries(members);
}
