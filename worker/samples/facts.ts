// The texts, numbers and switches of loaded data that follows no model, chosen by their names.
// Many sites name their types' members in Portuguese.

import { CATEGORIES, type Goods, slugOf } from "./goods.ts";
import type { Node } from "./schema.ts";
import { CURRENCY, FUTURE, INSTALMENTS, instalmentOf, LOCALE, PAST, type Shop } from "./shop.ts";
import { CITIES, COMMENTS, PEOPLE, pick, VERDICTS } from "./words.ts";

export interface Context {
  shop: Shop;
  goods: Goods;
  /** The position in the nearest list. */
  index: number;
  /** Within a product, a list of pictures shows it from each side. */
  isInProduct: boolean;
}

/** A pattern is tried on `parent.name`, in snake case. */
type Facts<T> = [RegExp, (context: Context) => T][];

const PICTURE = "(image|imagem|imagen|img|photo|foto|picture|thumb|thumbnail|media|avatar|logo)s?";
const NAME = "(name|nome|title|titulo|label)";
const ID = /[._](id|sku|code|codigo|ean|gtin|ref|key)s?$/;

const named = (pattern: string): RegExp => new RegExp(pattern);
const pictureOf = ({ shop, goods, index, isInProduct }: Context): string =>
  shop.picture(goods, isInProduct ? index : 0);
const categoryOf = ({ goods, index, isInProduct }: Context): string =>
  isInProduct ? goods.category : pick(CATEGORIES, index);
const idOf = ({ goods, index, isInProduct }: Context): number =>
  isInProduct ? goods.id * 10 + index : goods.id;
const money = (amount: number): string => amount.toFixed(2);

const TEXTS: Facts<string> = [
  [/[._](errors?|erro|warnings?|redirect|video|cursor|token)(_\w+)?$/, () => ""],
  [named(`[._](${PICTURE}|banner|cover|src)(_(url|src|link|path|desktop|mobile))?$`), pictureOf],
  [named(`${PICTURE}\\.(url|href|desktop|mobile|small|medium|large|original)$`), pictureOf],
  [named(`${PICTURE}\\.(alt\\w*|${NAME})$`), ({ goods }) => goods.name],
  [/categor\w*\.slug$/, (context) => slugOf(categoryOf(context))],
  [/categor\w*\.(url|href|link)$/, (at) => at.shop.link(`/${slugOf(categoryOf(at))}`)],
  [
    /[._](url|href|link|permalink|canonical|website)$/,
    ({ shop, goods }) => shop.productLink(goods),
  ],
  [/[._](slug|handle|link_text)$/, ({ goods }) => goods.slug],
  [/[._]currency(_code)?$/, () => CURRENCY],
  [/[._]locale$/, () => LOCALE],
  [ID, (context) => String(idOf(context))],
  [/[._](end|ends_at|until|through|deadline|expir\w+)(_date)?$/, () => FUTURE],
  [/[._](date|start|timestamp|\w+ed_at)(_\w+)?$/, () => PAST],
  [
    /(author|customer|user|reviewer|person|people|member|profile)s?([._](name|nome))?$/,
    ({ index }) => pick(PEOPLE, index),
  ],
  [/[._](city|cidade|locality)$/, ({ index }) => pick(CITIES, index)],
  [/[._](street|address|endereco)$/, ({ index }) => `${120 + index * 35} Garden Street`],
  [/[._](postal|zip|cep)$/, () => "01000-000"],
  [/(review|testimonial)\w*[._](title|headline|phrase)$/, ({ index }) => pick(VERDICTS, index)],
  [
    /[._]comment$|(review|testimonial)\w*[._](text|body|description)$/,
    ({ index }) => pick(COMMENTS, index),
  ],
  [named(`(brand|marca|vendor)s?([._]${NAME})?$`), ({ goods }) => goods.brand],
  [named(`(categor(y|ies|ias?)|departments?)([._]${NAME})?$`), categoryOf],
  [named(`(product|produto|variant|sku)s?[._]${NAME}$`), ({ goods }) => goods.name],
  [/(product|produto)s?[._]\w*descri\w+$/, ({ goods }) => goods.description],
  [
    /(install?ment|parcela)\w*$/,
    ({ goods }) => `${INSTALMENTS}x R$ ${money(instalmentOf(goods)).replace(".", ",")}`,
  ],
  [/[._](price|preco|amount)(_\w+)?$/, ({ goods }) => money(goods.price)],
  [/[._](hex|colou?r|cor)$/, ({ goods }) => goods.hex],
  [/[._](size|tamanho)s?$/, ({ goods, index }) => pick(goods.sizes, index)],
  [
    /(attribute|specification|propert|option)\w*\.(name|type|label)$/,
    ({ index }) => pick(["Material", "Color", "Size"], index),
  ],
  [
    /(attribute|specification|propert|option)\w*\.values?$/,
    ({ goods, index }) => pick([goods.material, goods.color, pick(goods.sizes, 1)], index),
  ],
];

const NUMBERS: Facts<number> = [
  [ID, idOf],
  [/[._](rating|review)s?_(count|total)$/, () => 12],
  [/[._](rating|stars|score|nota)(_\w+)?$/, ({ index }) => 5 - (index % 2)],
  [/(install?ment|parcela)\w*[._](value|valor|amount|price)$/, ({ goods }) => instalmentOf(goods)],
  [/(install?ment|parcela)[\w.]*$/, () => INSTALMENTS],
  [
    /[._](list|old|original|regular|full|high|max|compare_at)_(price|preco)$/,
    ({ goods }) => goods.listPrice,
  ],
  [/[._](price|preco|valor|amount)(_\w+)?$/, ({ goods }) => goods.price],
  [
    /[._](discount|desconto)\w*$/,
    ({ goods }) => Math.round(100 - (100 * goods.price) / goods.listPrice),
  ],
  [/[._](page_count|total_pages|pages|last_page)$/, ({ shop }) => shop.pages],
  [/[._](page_size|per_page|limit)$/, ({ shop }) => shop.pageSize],
  [/[._]next_page$/, ({ shop }) => Math.min(shop.page + 1, shop.pages)],
  [/[._]prev(ious)?_page$/, ({ shop }) => Math.max(shop.page - 1, 1)],
  [/[._](current_)?page$/, ({ shop }) => shop.page],
  [/[._](total|count|records|hits)(_\w+)?$/, ({ shop }) => shop.total],
  [/[._](stock|estoque|inventory|available)\w*$/, () => 25],
  [/[._]status(_code)?$/, () => 200],
];

const TRUE = /\.(is_|has_)?(available|in_stock|active|enabled|visible|published|success|ok)/;

export function isPlural(name: string): boolean {
  return /[^su]s$|list$/i.test(name);
}

function pathOf(parent: string, name: string): string {
  return `${parent}.${name}`.replace(/([a-z\d])([A-Z])/g, "$1_$2").toLowerCase();
}

function lookUp<T>(facts: Facts<T>, path: string, context: Context): T | undefined {
  return facts.find(([pattern]) => pattern.test(path))?.[1](context);
}

/** The value that a text's format or class demands, near to what its names suggest. */
export function inFormat({ format, instanceOf }: Node, fact: unknown, context: Context): unknown {
  const moment = fact === FUTURE ? FUTURE : PAST;
  const link = (): string =>
    URL.canParse(String(fact)) ? String(fact) : context.shop.productLink(context.goods);
  if (instanceOf) return instanceOf === "Date" ? new Date(moment) : new URL(link());
  switch (format) {
    case "image-uri":
      return pictureOf(context);
    case "date":
      return moment.slice(0, "2000-01-01".length);
    case "datetime":
    case "date-time":
      return moment;
    case "uri":
    case "url":
      return link();
    case "email":
      return "hello@example.com";
    default:
      return undefined;
  }
}

/** Undefined if the names say nothing. */
export function factFor(type: unknown, parent: string, name: string, context: Context): unknown {
  const path = pathOf(parent, name);
  if (type === "string") return lookUp(TEXTS, path, context);
  if (type === "boolean") return TRUE.test(path) || undefined;
  return lookUp(NUMBERS, path, context);
}
