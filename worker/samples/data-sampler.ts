// Makes a value that a loader might give: the sample shop's, in the shape of the site's type.

import { emptyValue } from "./empty.ts";
import { factFor, pictureOf } from "./facts.ts";
import type { Goods } from "./goods.ts";
import { MODELS } from "./models.ts";
import { type Place, Sampler } from "./sampler.ts";
import {
  asNode,
  type Node,
  requiredOf,
  type SchemaReader,
  typeOf,
  unreadableName,
} from "./schema.ts";
import { FUTURE, PAST, type Shop } from "./shop.ts";
import { hasProse } from "./values.ts";

const PRODUCT_NAME = /^(product_?)?(name|title)$|^nome/i;
const PRODUCT_MEMBER = /^(?!rating).*(price|preco)|^offers$|^sku/i;
/** The least that one product takes of the budget of the value around it. */
const PRODUCT_COST = 30;
/** A list of products that lies deeper is as short as any other. */
const DEEPEST_SHELF = 2;
const NO_SECTION = { Component: (): null => null, props: {} };

export class DataSampler extends Sampler {
  /** The product that is being made. */
  #goods: Goods | undefined;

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

  protected override scalar(node: Node, place: Place): unknown {
    if (node.returns) return place.required ? emptyValue(this.reader, node) : undefined;
    const type = typeOf(node);
    if (type === undefined) return this.modelOf(node, place) ?? super.scalar(node, place);
    const { shop } = this;
    const isInProduct = this.#goods !== undefined;
    const context = { shop, goods: this.goodsAt(place), index: place.index, isInProduct };
    if (node.format === "image-uri") return pictureOf(context);
    const fact = factFor(type, place.parent, place.name, context);
    if (String(node.format).startsWith("date")) {
      // Those of sample props move with the clock.
      const moment = fact === FUTURE ? FUTURE : PAST;
      return node.format === "date" ? moment.slice(0, "2000-01-01".length) : moment;
    }
    if (fact !== undefined) return fact === "" && !place.required ? undefined : fact;
    // An optional text that means nothing to us may mean much to a component.
    return place.required || hasProse(node, place) ? super.scalar(node, place) : place.given;
  }

  /** No loader fills what a loader gives, and the first of some constants is the usual one. */
  protected override choice(node: Node, options: Node[], place: Place): unknown {
    const plain = options.filter((option) => this.reader.blockKey(option) === undefined);
    const isEnum = plain.every((option) => "const" in option || option.type === "null");
    return super.choice(node, plain, isEnum ? { ...place, index: 0 } : place);
  }

  protected override block(_ref: string, place: Place): unknown {
    return place.required ? NO_SECTION : undefined;
  }

  protected override list(node: Node, place: Place): unknown {
    const isForShow = !this.reader.main(node.items).$ref && !/^(error|warning)s$/i.test(place.name);
    if (isForShow) return super.list(node, place);
    return place.required ? [] : undefined;
  }

  protected override listLength(node: Node, place: Place): number {
    const usual = super.listLength(node, place);
    if (this.#goods || place.depth > DEEPEST_SHELF) return usual;
    if (this.isProduct(this.reader.main(node.items))) return this.shop.productCount;
    return place.depth <= 1 ? (this.shop.count ?? usual) : usual;
  }

  protected override object(node: Node, place: Place): unknown {
    if (this.#goods || !this.isProduct(node)) return this.thing(node, place);
    // Each product gets a budget of its own, so that the last is as complete as the first.
    const { made } = this;
    this.made = 0;
    this.#goods = this.goodsAt(place);
    const product = this.thing(node, { ...place, name: "product", index: 0, depth: 1 });
    this.#goods = undefined;
    this.made = made + PRODUCT_COST + this.made / 10;
    return product;
  }

  private thing(node: Node, place: Place): unknown {
    const model = this.modelOf(node, place);
    return model ? this.fitObject(node, model, place) : super.object(node, place);
  }

  private modelOf(node: Node, place: Place): Node | undefined {
    return MODELS.get(this.kindOf(node))?.(this.shop, this.goodsAt(place), place.index);
  }

  private kindOf(node: Node): unknown {
    const members = asNode(node.properties);
    if ("currentPage" in members && "nextPage" in members) return "PageInfo";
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
    if (!node) return this.sample(schema, place);
    if (typeOf(node) === "object") return this.fitObject(node, asNode(model), place);
    if (!Array.isArray(model)) return model;
    return model.map((item, index) => this.fit(node.items, item, { ...place, index }));
  }

  private fitObject(node: Node, model: Node, outer: Place): Node {
    const value: Node = {};
    for (const [name, schema] of Object.entries(asNode(node.properties))) {
      const required = requiredOf(node).includes(name);
      const place = { ...outer, name, parent: outer.name, required, given: undefined };
      let member: unknown;
      if (model[name] !== undefined) member = this.fit(schema, model[name], place);
      else if (required) member = this.sample(schema, { ...place, depth: outer.depth + 1 });
      if (member !== undefined) value[name] = member;
    }
    return value;
  }
}
