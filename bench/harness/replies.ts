// What a right reply is. A few are read in full; the rest are compared with those, byte for byte.

import { parse, serialize } from "parse5";
import { type Ask, exchange, FIXED_TAG } from "./connection.ts";

export interface Sample {
  tag: string;
  body: Buffer;
  html: string;
}

export interface Expectation {
  sample: Sample;
  /** False for replies that vary by themselves, say with a random id. */
  isExact: boolean;
  check(tag: string, body: Buffer): void;
}

const FAILED = " data-error=";
const SIZE_TOLERANCE = 0.1;

export async function takeSamples(url: string, ask: Ask, count: number): Promise<Sample[]> {
  const samples: Sample[] = [];
  const check = (tag: string, body: Buffer): void => {
    const text = body.toString();
    const { html, error } =
      ask.transport === "socket" ? JSON.parse(text) : { html: text, error: 0 };
    if (error || typeof html !== "string" || html.includes(FAILED) || !html.includes("<section")) {
      throw new Error(`${ask.work.block} did not render: ${error?.message ?? text.slice(0, 500)}`);
    }
    samples.push({ tag, body: Buffer.from(body), html });
  };
  await exchange(url, ask, { inFlight: 1, goesOn: (sent) => sent < count, check });
  return samples;
}

/** `isCanned` is for the floor, whose markup cannot show the tag of the request. */
export async function expectationOf(url: string, ask: Ask, isCanned = false): Promise<Expectation> {
  // The first is left out, since a section's JSON is spelt otherwise when it is sent again.
  const [, sample, second] = (await takeSamples(url, ask, 3)) as [Sample, Sample, Sample];
  const shown = ask.cached ? FIXED_TAG : sample.tag;
  if (ask.work.showsTag && !isCanned && !sample.html.includes(shown)) {
    throw new Error(`${ask.work.block} does not show the props that were sent`);
  }
  const expected = Buffer.from(sample.body);
  const places = [...expected.toString("latin1").matchAll(new RegExp(sample.tag, "g"))];
  const isSame = (tag: string, body: Buffer): boolean => {
    for (const { index } of places) expected.write(tag, index, "latin1");
    const respelt = (json: Buffer): string => JSON.stringify(JSON.parse(json.toString()));
    return (
      expected.equals(body) || (ask.transport === "socket" && respelt(expected) === respelt(body))
    );
  };
  const isAlike = (_tag: string, body: Buffer): boolean =>
    Math.abs(body.length / expected.length - 1) < SIZE_TOLERANCE && !body.includes(FAILED);
  const isExact = isSame(second.tag, second.body);
  const isRight = isExact ? isSame : isAlike;
  return {
    sample,
    isExact,
    check(tag, body) {
      if (!isRight(tag, body)) throw new Error(`a wrong reply: ${body.subarray(0, 500)}`);
    },
  };
}

/** The sections' own markup, in one spelling of entities and of space between tags. */
export function markupOf({ html, tag }: Sample): string {
  const document = serialize(parse(html.replaceAll(tag, FIXED_TAG)));
  return document
    .slice(document.indexOf("<body"))
    .replace(/<script.*?<\/script>|<\/?section[^>]*>/gs, "")
    .replace(/>\s+</g, "><");
}
