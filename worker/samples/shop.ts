// The sample shop as one loader's call sees it: where it is, and which goods that call asks for.

import { type Goods, goodsAt, KINDS_OF_GOODS } from "./goods.ts";
import { asNode } from "./schema.ts";

/** What samples take from the request. */
export interface Visit {
  url: URL;
  device: string;
}

export const CURRENCY = "BRL";
export const LOCALE = "pt-BR";
export const PAGES = 3;
export const INSTALMENTS = 3;
/** Fixed, so that a sample is the same each time. */
export const PAST = "2025-03-14T12:00:00.000Z";
export const FUTURE = "2035-03-14T12:00:00.000Z";

const MOST_ITEMS = 48;
const COUNT_NAME =
  /^(count|limit|first|take|top|size|quantity|(page|max)_?(size|count|items|results|products)|\w*per_?page|(n|num|number_?of)_?(items|posts|products|results|reviews))$/i;

export class Shop {
  /** How many items the props ask for, if they say. */
  readonly count: number | undefined;
  /** From 1. */
  readonly page: number;
  readonly #first: number;

  constructor(
    readonly visit: Visit,
    props: unknown,
  ) {
    const leaves = leavesOf(props);
    const asked = leaves.find(([name, value]) => COUNT_NAME.test(name) && Number(value) >= 1);
    this.count = asked && Math.min(Math.floor(Number(asked[1])), MOST_ITEMS);
    const page = Math.floor(Number(visit.url.searchParams.get("page")));
    this.page = Math.min(Math.max(page || 1, 1), PAGES);
    this.#first = firstPosition(leaves.map(([, value]) => value).filter(isText));
  }

  get productCount(): number {
    return this.count ?? KINDS_OF_GOODS;
  }

  goods(index: number): Goods {
    return goodsAt(this.#first + (this.page - 1) * this.productCount + index);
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
  const positions = Array.from({ length: KINDS_OF_GOODS }, (_, position) => position);
  const named = positions.find((position) =>
    texts.some((text) => text.startsWith(goodsAt(position).slug)),
  );
  const sum = [...texts.join("")].reduce((total, letter) => total + letter.charCodeAt(0), 0);
  return named ?? sum % KINDS_OF_GOODS;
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
