// What no sample makes sense of: things that are one visitor's, and things that are not for show.

import {
  asNode,
  type Node,
  requiredOf,
  type SchemaReader,
  typeOf,
  unreadableName,
} from "./schema.ts";
import { CURRENCY, LOCALE, PAST } from "./shop.ts";

/** For a type's name that ends in the noun, as `GetUserResponse` does in `User`. */
const endingIn = (nouns: string): RegExp =>
  new RegExp(`(${nouns})(Form|Items?|List|Data|Info|State|Result|Response|Fragment|Query|DTO)*$`);

interface Signs {
  typeName: RegExp;
  /** These give away a type with no name. */
  member: RegExp;
}

const NOT_FOR_SHOW: Signs = {
  typeName: endingIn(
    "Font|[Cc]art|Basket|Checkout|(?<!Sort)Orders?|Wish[Ll]ist|Account|Sessions?|Auth|Login|Payment|Routes?|Redirects?|Secret|Token|Script",
  ),
  member: /^(styleSheet|pathTemplate|checkoutUrl|orderFormId|subtotal|accessToken)$/,
};
/** One of them is the visitor. A list of them is a team, or a blog's authors. */
const PERSON: Signs = { typeName: endingIn("Person|User|Customer|Profile"), member: /^givenName$/ };
/** Generated types may require each other without end. */
const LEVELS = 5;

export function staysEmpty(reader: SchemaReader, schema: unknown): boolean {
  const shows = (each: unknown, { typeName, member }: Signs): boolean =>
    reader.typeNames(each).some((name) => typeName.test(name)) ||
    Object.keys(asNode(reader.main(each).properties)).some((name) => member.test(name));
  const { items } = reader.main(schema);
  return (
    shows(schema, NOT_FOR_SHOW) || shows(items, NOT_FOR_SHOW) || (!items && shows(schema, PERSON))
  );
}

/** The least that the type allows, though a list is never null. */
export function emptyValue(
  reader: SchemaReader,
  schema: unknown,
  name = "",
  levels = LEVELS,
): unknown {
  const node = reader.main(schema);
  if (typeOf(node) === "array") {
    const tuple = Array.isArray(node.items) && levels > 0 ? node.items : [];
    const required = tuple.slice(0, Number(node.minItems));
    return required.map((item) => emptyValue(reader, item, name, levels - 1));
  }
  if (reader.alternatives(schema).some(({ type }) => type === "null")) return null;
  if ("const" in node) return node.const;
  if (node.returns === "argument") return (argument: unknown): unknown => argument;
  if (node.returns) return (): unknown => emptyValue(reader, node.returns);
  if (node.instanceOf) return node.instanceOf === "Date" ? new Date(PAST) : new URL("about:blank");
  switch (typeOf(node)) {
    case "string":
      return emptyText(name);
    case "number":
      return 0;
    case "boolean":
      return false;
    case "object":
      return levels > 0 ? emptyObject(reader, node, levels) : null;
    default:
      return emptyCollection(node) ?? null;
  }
}

/** The schema does not say what one holds. */
export function emptyCollection(node: Node): unknown {
  const name = unreadableName(node)?.replace(/^Readonly/, "");
  if (name === "Map") return new Map();
  return name === "Set" ? new Set() : undefined;
}

/** `Intl` throws at an empty currency or locale. */
function emptyText(name: string): string {
  if (/currency(code)?$/i.test(name)) return CURRENCY;
  return /locale$/i.test(name) ? LOCALE : "";
}

function emptyObject(reader: SchemaReader, node: Node, levels: number): Node {
  const members = Object.entries(asNode(node.properties))
    .filter(([name]) => requiredOf(node).includes(name))
    .map(([name, schema]) => [name, emptyValue(reader, schema, name, levels - 1)]);
  return Object.fromEntries(members);
}
