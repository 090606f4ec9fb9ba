// The sample shop as one loader's call sees it: where it is, and which goods that call asks for.

import { Browsing } from "./browsing.ts";
import { ALL_GOODS, type Goods, goodsAt } from "./goods.ts";
import { asNode } from "./schema.ts";

/** What samples take from the request. */
export interface Visit {
  url: URL;
  device: string;
}

export const CURRENCY = "BRL";
export const LOCALE = "pt-BR";
export const INSTALMENTS = 3;
/** Fixed, so that a sample is the same each time. */
export const PAST = "2025-03-14T12:00:00.000Z";
export const FUTURE = "2035-03-14T12:00:00.000Z";

const PAGES = 3;
const MOST_ITEMS = 48;
const COUNT_NAME =
  /^(count|limit|first|take|top|size|quantity|(page|max)_?(size|count|items|results|products)|\w*per_?page|(n|num|number_?of)_?(items|posts|products|results|reviews))$/i;

export class Shop {
  /** How many items the props ask for, if they say. */
  readonly count: number | undefined;
  readonly pageSize: number;
  /** How many products all the pages hold. */
  readonly total: number;
  readonly pages: number;
  /** From 1. */
  readonly page: number;
  readonly browsing: Browsing;
  readonly #selection: Goods[] | undefined;
  readonly #first: number;

  /** Only a listing follows the URL's filters and order. The shelves beside it do not. */
  constructor(
    readonly visit: Visit,
    props: unknown,
    isListing = false,
  ) {
    const query = visit.url.searchParams;
    const leaves = leavesOf(props);
    const asked = leaves.find(([name, value]) => COUNT_NAME.test(name) && Number(value) >= 1);
    this.count = asked && Math.min(Math.floor(Number(asked[1])), MOST_ITEMS);
    this.pageSize = this.count ?? ALL_GOODS.length;
    this.browsing = new Browsing(isListing ? query : undefined);
    this.#selection = this.browsing.selection();
    this.total = this.#selection?.length ?? this.pageSize * PAGES;
    this.pages = Math.max(Math.ceil(this.total / this.pageSize), 1);
    this.page = Math.min(Math.max(Math.floor(Number(query.get("page"))) || 1, 1), this.pages);
    this.#first = firstPosition(leaves.map(([, value]) => value).filter(isText));
  }

  /** How many products this page holds. */
  get productCount(): number {
    return Math.min(this.pageSize, this.total - (this.page - 1) * this.pageSize);
  }

  goods(index: number): Goods {
    const position = (this.page - 1) * this.pageSize + index;
    return this.#selection?.[position] ?? goodsAt(this.#first + position);
  }

  link(path: string): string {
    return new URL(path, this.visit.url.origin).href;
  }

  productLink({ slug }: Goods): string {
    return this.link(`/${slug}/p`);
  }

  /** Each drawing has a second view, from closer. */
  picture({ slug }: Goods, view = 0): string {
    return this.link(`/_vitrine/samples/${slug}.svg${view % 2 === 0 ? "" : "#close"}`);
  }
}

export function instalmentOf({ price }: Goods): number {
  return Math.round((price * 100) / INSTALMENTS) / 100;
}

/** A slug of ours names its goods. Other texts only make one shelf differ from the next. */
function firstPosition(texts: string[]): number {
  const named = ALL_GOODS.findIndex(({ slug }) => texts.some((text) => text.startsWith(slug)));
  const sum = [...texts.join("")].reduce((total, letter) => total + letter.charCodeAt(0), 0);
  return named >= 0 ? named : sum % ALL_GOODS.length;
}

/** The texts and numbers within props, each with its name, the outermost first. */
function leavesOf(props: unknown): [name: string, value: unknown][] {
  const members = Object.entries(Array.isArray(props) ? props : asNode(props));
  const own = members.filter(([, value]) => isText(value) || typeof value === "number");
  return [...own, ...members.flatMap(([, value]) => leavesOf(value))];
}

function isText(value: unknown): value is string {
  return typeof value === "string";
}
