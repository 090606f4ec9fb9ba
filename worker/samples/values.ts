// Sample texts and numbers, chosen by a prop's format and name.

import type { Node } from "./schema.ts";
import { PEOPLE } from "./words.ts";

export interface Slot {
  name: string;
  /** The name of the enclosing prop. */
  parent: string;
  /** The position in the nearest list. */
  index: number;
  required: boolean;
  /** The enclosing object is one of schema.org's, such as a product. */
  inLinkedData?: boolean;
  /** Its default, or what the default of an enclosing value puts here. */
  given?: unknown;
}

const HEADINGS = ["Made to last", "New this season", "Chosen for you"];
const SENTENCES = [
  "Everyday pieces, cut from honest materials and finished by hand.",
  "Free delivery on every order, and thirty days to change your mind.",
  "Small batches from workshops that we have known for years.",
];
const CALLS = ["Shop now", "Learn more", "Get in touch"];
const COLORS = ["#4f46e5", "#0d9488", "#d97706"];
const DAY_MS = 86_400_000;

const BY_NAME: [RegExp, string[]][] = [
  [/e-?mail$/i, ["hello@example.com"]],
  [/phone$/i, ["+1 555 0100"]],
  [/^alt|Alt(Text)?$/, ["A sample picture"]],
  [/question$/i, ["How long does delivery take?", "Can I return an order?", "Do you ship abroad?"]],
  [/author$/i, PEOPLE],
  [/cta|button/i, CALLS],
  [
    /subtitle|description|excerpt|summary|text|content|answer|body|message|quote|caption/i,
    SENTENCES,
  ],
  [/title|head(ing|line)/i, HEADINGS],
  [/(label|name|tag)s?$/i, ["New in", "Best sellers", "Gifts"]],
  [/currency(code)?$/i, ["USD"]],
  [/price/i, ["$49", "$79", "$129"]],
];

/** Optional text that changes how a section works, not what it says. */
const TECHNICAL_NAME = /^(id|class(Name)?|style|key|token|slug)$|(Id|Class|Key|Token)$/;
const LINK_NAME = /(href|link|url|path)s?$/i;
const IMAGE_NAME = /(image|img|logo|photo|picture|avatar|thumbnail|poster|^src)s?(url|src)?$/i;
const IMAGE_URL = /^(https?:)?\/\/.*\.(png|jpe?g|gif|webp|avif|svg)(\?|$)/i;

export function sampleText(node: Node, slot: Slot): string | undefined {
  const { name, index, required } = slot;
  const pick = (texts: string[]): string => texts[index % texts.length] ?? "";
  const known = slot.given ?? [node.examples].flat()[0] ?? node.example;
  const text = known === undefined || known === null ? undefined : String(known);
  const subject = slot.inLinkedData && name === "url" ? slot.parent : name;
  const isImage = node.format ? node.format === "image-uri" : IMAGE_NAME.test(subject);
  if (isImage || IMAGE_URL.test(text ?? "")) return sampleImage(pick(COLORS));
  if (["video-uri", "file-uri", "secret"].includes(String(node.format))) {
    return required ? "" : undefined;
  }
  if (text) return text;
  // Those have absolute URLs, which components parse.
  if (slot.inLinkedData && name === "url") return `https://shop.example/sample-${index + 1}`;
  if (LINK_NAME.test(name)) return "#";
  if (/color/.test(String(node.format)) || /colou?r$/i.test(name)) {
    // A component's own colours go together; ours would not go with them.
    return required ? pick(COLORS) : undefined;
  }
  if (/cta|button|link/i.test(slot.parent) && /^(text|label)$/.test(name)) return pick(CALLS);

  const prose = /^(title|head)/i.test(name) ? HEADINGS : SENTENCES;
  const nextWeek = new Date(Date.now() + 7 * DAY_MS).toISOString().slice(0, 10);
  switch (node.format) {
    case "html":
    case "rich-text":
      return `<p>${pick(prose)}</p>`;
    case "textarea":
      return pick(prose);
    case "date":
      return nextWeek;
    case "datetime":
    case "date-time":
      return `${nextWeek}T12:00:00Z`;
    case "email":
      return "hello@example.com";
    case "code":
      return required ? "" : undefined;
  }
  if (!required && (node.pattern || TECHNICAL_NAME.test(name))) return undefined;
  const texts = BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
  const title = typeof node.title === "string" ? node.title : name;
  const sample = texts ? pick(texts) : `${title}${index > 0 ? ` ${index + 1}` : ""}`;
  return fitText(node, sample);
}

export function fitText(node: Node, text: string): string {
  return text
    .padEnd(Math.min(Number(node.minLength ?? 0), 1000), ".")
    .slice(0, Number(node.maxLength ?? Infinity));
}

/** Whether its format or its name says what a text should be. */
export function hasProse(node: Node, { name }: Slot): boolean {
  const isNamed = BY_NAME.some(([pattern]) => pattern.test(name));
  return [node.type].flat().includes("string") && (node.format !== undefined || isNamed);
}

const NUMBERS: [RegExp, number][] = [
  [/width/i, 640],
  [/height/i, 400],
  [/price|amount/i, 49],
  [/interval|delay/i, 5],
  [/^[xy]$|percent/i, 50],
];

export function sampleNumber(node: Node, { name, index }: Slot): number {
  const example = Number([node.examples].flat()[0] ?? node.example);
  if (Number.isFinite(example)) return example;
  return fitNumber(node, NUMBERS.find(([pattern]) => pattern.test(name))?.[1] ?? 3 + index);
}

export function fitNumber(node: Node, usual: number): number {
  const least = Number(node.minimum ?? Number(node.exclusiveMinimum ?? -Infinity) + 1);
  const most = Number(node.maximum ?? Number(node.exclusiveMaximum ?? Infinity) - 1);
  return Math.min(Math.max(usual, least), most);
}

/** A landscape, inline so that a preview makes no request. It is safe inside `url()` and `srcset`. */
function sampleImage(color: string): string {
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="800" viewBox="0 0 12 8" preserveAspectRatio="xMidYMid slice" fill="${color}">` +
    '<path d="M0 0h12v8H0z" fill="#fff"/><path d="M0 0h12v8H0z" opacity=".15"/>' +
    '<circle cx="9" cy="2.2" r=".9" opacity=".4"/><path d="M0 8V6.5L4 3l5 5z" opacity=".5"/>' +
    '<path d="m4 8 4.5-3.5L12 7v1z" opacity=".35"/></svg>';
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}
