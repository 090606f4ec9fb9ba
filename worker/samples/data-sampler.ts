// Makes a value that a loader might give: the sample shop's, in the shape of the site's type.

import { emptyCollection, emptyValue } from "./empty.ts";
import { type Context, factFor, inFormat, isPlural } from "./facts.ts";
import { CATEGORIES, type Goods } from "./goods.ts";
import { MODELS } from "./models.ts";
import { type Place, Sampler } from "./sampler.ts";
import {
  asNode,
  memberOf,
  type Node,
  requiredOf,
  type SchemaReader,
  typeOf,
  unreadableName,
} from "./schema.ts";
import type { Shop } from "./shop.ts";
import { fitNumber, fitText, hasProse } from "./values.ts";

const PRODUCT_NAME = /^(product_?)?(name|title)$|^nome/i;
const PRODUCT_MEMBER = /^(?!rating).*(price|preco)|^offers$|^sku/i;
/** The least that one product takes of the budget of the value around it. */
const PRODUCT_COST = 30;
/** A list of products that lies deeper is as short as any other. */
const DEEPEST_SHELF = 2;
/** Up to this depth every object is complete, so that a list's last item is like its first. */
const ALWAYS_COMPLETE = 1;
/** A GraphQL type leads to all the others. Once the budget is spent, what lies deeper is empty. */
const DEEPEST_OVER_BUDGET = 3;
const LAST_RESORT_LEVELS = 2;
/** A shelf that would take one sample past this many products is as short as any other list. */
const MOST_PRODUCTS = 60;
const TROUBLE = /^(error|warning)s?$/i;
const NO_SECTION = { Component: (): null => null, props: {} };

export class DataSampler extends Sampler {
  /** The product that is being made. */
  #goods: Goods | undefined;
  #productsMade = 0;

  constructor(
    reader: SchemaReader,
    private readonly shop: Shop,
  ) {
    super(reader);
  }

  /** Whether it is a thing that the shop has, or a list of them. */
  knows(schema: unknown): boolean {
    const node = this.reader.main(schema);
    const thing = node.items ? this.reader.main(node.items) : node;
    return this.isProduct(thing) || MODELS.has(this.kindOf(thing));
  }

  override sample(schema: unknown, place: Place): unknown {
    const isSpent = this.isOverBudget && place.depth > DEEPEST_OVER_BUDGET;
    if (isSpent || TROUBLE.test(place.name)) return this.lastResort(schema, place);
    return super.sample(schema, place);
  }

  protected override lastResort(schema: unknown, { name, required }: Place): unknown {
    return required ? emptyValue(this.reader, schema, name, LAST_RESORT_LEVELS) : undefined;
  }

  protected override scalar(node: Node, place: Place): unknown {
    if (node.returns) return this.lastResort(node, place);
    const type = typeOf(node);
    if (type === undefined) return this.modelOf(node, place) ?? this.untyped(node, place);
    const context = this.contextAt(place);
    const fact = factFor(type, place.parent, place.name, context);
    const formatted = inFormat(node, fact, context);
    if (formatted !== undefined) return formatted;
    if (fact === "") return place.required ? fact : undefined;
    if (typeof fact === "string") return fitText(node, fact);
    if (fact !== undefined) return typeof fact === "number" ? fitNumber(node, fact) : fact;
    // An optional text that means nothing to us may mean much to a component.
    return place.required || hasProse(node, place) ? super.scalar(node, place) : place.given;
  }

  /** No loader fills what a loader gives, and the first of some constants is the usual one. */
  protected override choice(node: Node, options: Node[], place: Place): unknown {
    const { reader } = this;
    const plain = options.filter((option) => reader.blockKey(option) === undefined);
    const isEnum = plain.every((option) => "const" in option || option.type === "null");
    if (isEnum) return super.choice(node, plain, { ...place, index: 0 });
    const rank = (option: Node): number => Number(reader.isSetback(reader.main(option)));
    return super.choice(
      node,
      plain.sort((a, b) => rank(a) - rank(b)),
      place,
    );
  }

  protected override block(_ref: string, place: Place): unknown {
    return place.required ? NO_SECTION : undefined;
  }

  /** A list of blocks is empty, and so is one of an unknown type. */
  protected override list(node: Node, place: Place): unknown {
    const item = this.reader.main(node.items);
    const isReadable = Array.isArray(node.items) || item.type !== undefined || this.knows(item);
    if (isReadable) return super.list(node, place);
    return place.required ? [] : undefined;
  }

  protected override listLength(node: Node, place: Place): number {
    const usual = super.listLength(node, place);
    if (this.#goods || place.depth > DEEPEST_SHELF) return usual;
    const { productCount } = this.shop;
    if (this.isShelf(node)) {
      return this.#productsMade + productCount > MOST_PRODUCTS ? usual : productCount;
    }
    // The props count a blog's posts but not their tags, and a tab's products but not the tabs.
    const item = this.reader.main(node.items);
    const holdsShelf = [item, ...this.membersOf(item)].some((each) => this.isShelf(each));
    return place.depth > 1 || place.isListed || holdsShelf ? usual : (this.shop.count ?? usual);
  }

  protected override hasRoom(place: Place): boolean {
    return place.depth <= ALWAYS_COMPLETE || super.hasRoom(place);
  }

  protected override object(node: Node, place: Place): unknown {
    if (this.#goods || !this.isProduct(node)) return this.thing(node, place);
    // Each product gets a budget of its own, so that the last is as complete as the first.
    const { made } = this;
    this.made = 0;
    this.#productsMade += 1;
    this.#goods = this.goodsAt(place);
    const product = this.thing(node, { ...place, name: "product", index: 0, depth: 1 });
    this.#goods = undefined;
    this.made = made + PRODUCT_COST + this.made / 10;
    return product;
  }

  /** Of a type that is `any` or could not be inferred. Null would break most code that reads it. */
  private untyped(node: Node, place: Place): unknown {
    if (unreadableName(node) || !place.required) {
      return emptyCollection(node) ?? super.scalar(node, place);
    }
    if (isPlural(place.name)) return [];
    const [number, text] = [{ type: "number" }, { type: "string" }];
    const context = this.contextAt(place);
    const isNamed = ({ type }: Node): boolean =>
      factFor(type, place.parent, place.name, context) !== undefined;
    const guessed = [number, text].find(isNamed) ?? (hasProse(text, place) ? text : undefined);
    return guessed ? this.scalar(guessed, place) : null;
  }

  private contextAt(place: Place): Context {
    const isInProduct = this.#goods !== undefined;
    return { shop: this.shop, goods: this.goodsAt(place), index: place.index, isInProduct };
  }

  private thing(node: Node, place: Place): unknown {
    const model = this.modelOf(node, place);
    if (model) return this.fitObject(node, model, place);
    return this.record(node, place) ?? super.object(node, place);
  }

  /** A record of objects or lists has an entry for each category. One of texts is seldom for show. */
  private record(node: Node, place: Place): Node | undefined {
    const items = node.additionalProperties;
    const isForShow = ["object", "array"].includes(String(typeOf(this.reader.main(items))));
    if (!isForShow || this.membersOf(node).length > 0) return undefined;
    const entries = CATEGORIES.slice(0, super.listLength(node, place)).map((key, index) => {
      const inner = { index, depth: place.depth + 1, required: true, isListed: true };
      return [key, this.sample(items, { ...place, ...inner, given: undefined })];
    });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  private membersOf(node: Node): Node[] {
    return Object.values(asNode(node.properties)).map((member) => this.reader.main(member));
  }

  private isShelf(node: Node): boolean {
    return node.items !== undefined && this.isProduct(this.reader.main(node.items));
  }

  private modelOf(node: Node, place: Place): Node | undefined {
    return MODELS.get(this.kindOf(node))?.(this.shop, this.goodsAt(place), place.index);
  }

  private kindOf(node: Node): unknown {
    const members = asNode(node.properties);
    const holdsItems = (): boolean =>
      this.membersOf(node).some(({ items }) => typeOf(this.reader.main(items)) === "object");
    if ("currentPage" in members && "nextPage" in members && !holdsItems()) return "PageInfo";
    if ("searches" in members && "products" in members) return "Suggestion";
    return this.reader.linkedType(node) ?? unreadableName(node);
  }

  private isProduct(node: Node): boolean {
    const kind = this.kindOf(node);
    if (kind !== undefined) return kind === "Product";
    const names = Object.keys(asNode(node.properties));
    return [PRODUCT_NAME, PRODUCT_MEMBER].every((sign) => names.some((name) => sign.test(name)));
  }

  private goodsAt({ index }: Place): Goods {
    return this.#goods ?? this.shop.goods(index);
  }

  /** The model, as far as the type has room for it. Where the two disagree, the type wins. */
  private fit(schema: unknown, model: unknown, place: Place): unknown {
    const node = this.reader.match(schema, model);
    if (!node || Array.isArray(node.items)) return this.sample(schema, place);
    if (typeOf(node) === "object") return this.fitObject(node, asNode(model), place);
    if (!Array.isArray(model)) return model;
    return model.map((item, index) => this.fit(node.items, item, { ...place, index }));
  }

  private fitObject(node: Node, model: Node, outer: Place): Node {
    const value: Node = {};
    for (const [name, schema] of Object.entries(asNode(node.properties))) {
      const required = requiredOf(node).includes(name);
      const place = { ...outer, name, parent: outer.name, required, given: undefined };
      const modelled = memberOf(model, name);
      let member: unknown;
      if (modelled !== undefined) member = this.fit(schema, modelled, place);
      else if (required) member = this.sample(schema, { ...place, depth: outer.depth + 1 });
      if (member !== undefined) value[name] = member;
    }
    return value;
  }
}
