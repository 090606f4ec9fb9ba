// Sites made of flows: a source, up to three carriers with a loader after each, and an outlet.

import { siteBlock, times } from "../e2e/support/blocks.ts";
import {
  APP_CARRIERS,
  CARRIERS,
  type Carrier,
  MIDDLEWARE_CARRIERS,
  RESPONSE_CARRIERS,
} from "./carriers.ts";
import type { Dice } from "./dice.ts";
import { CACHED_LOADERS, EDITION, Flow, LOADERS, type Ways } from "./flow.ts";
import { type Entrance, OUTLETS, SITE_WIDE_OUTLETS } from "./outlets.ts";
import { NAMED_MATCHERS, SOURCES } from "./sources.ts";

export interface Probe {
  flow: Flow;
  entrances: Ways<Entrance>;
}

export interface GeneratedSite {
  probes: Probe[];
  decofile(edition: number): string;
}

const TIMES_EACH_IS_SITE_WIDE = 4;

export function generateSites(dice: Dice): GeneratedSite[] {
  let count = 0;
  const probe = (carriers: Ways<Carrier>[], outlets = OUTLETS): Probe => {
    const flow = new Flow(`f${++count}`, dice);
    // The last loader always caches. Further in, one that does not tests what it passes up.
    const loaders = (left: number) => (left === 0 ? CACHED_LOADERS : LOADERS);
    const source = flow.take(SOURCES)(flow);
    let value = "does" in source ? flow.load(source, loaders(carriers.length)) : source.resolvable;
    carriers.forEach((ways, index) => {
      value = flow.load(flow.take(ways)(value, flow), loaders(carriers.length - index - 1));
    });
    return { flow, entrances: flow.take(outlets)(value, flow) };
  };
  const upTo = (most: number) => times(dice.below(most + 1), () => CARRIERS);
  const withinAPage = [
    ...times(2 * SOURCES.length, () => probe([])),
    ...times(SOURCES.length, () => probe([CARRIERS])),
    ...times(SOURCES.length, () => probe([CARRIERS, CARRIERS, ...upTo(1)])),
    ...times(5 * MIDDLEWARE_CARRIERS.length, () => probe([MIDDLEWARE_CARRIERS, ...upTo(1)])),
    ...times(4 * RESPONSE_CARRIERS.length, () => probe([...upTo(1), RESPONSE_CARRIERS])),
  ];
  const siteWide = [
    ...times(2 * TIMES_EACH_IS_SITE_WIDE * APP_CARRIERS.length, () =>
      probe([APP_CARRIERS, ...upTo(1)]),
    ),
    ...times(TIMES_EACH_IS_SITE_WIDE * SITE_WIDE_OUTLETS.length, () =>
      probe(upTo(1), SITE_WIDE_OUTLETS),
    ),
  ];
  // What is site-wide can make every page private, so most flows go in sites that have none.
  const rest = dice.shuffled(withinAPage);
  const sites = siteWide.map((wide) => [wide, ...rest.splice(0, dice.below(2))]);
  while (rest.length > 0) sites.push(rest.splice(0, 12));
  return dice.shuffled(sites).map(siteOf);
}

function siteOf(probes: Probe[]): GeneratedSite {
  const flows = probes.map(({ flow }) => flow);
  const props = Object.assign({}, ...flows.map(({ siteProps }) => siteProps));
  const site = siteBlock(props, ...flows.flatMap(({ routes }) => routes));
  const blocks = Object.assign({ site }, NAMED_MATCHERS, ...flows.map(({ blocks }) => blocks));
  const json = JSON.stringify(blocks);
  return { probes, decofile: (edition) => json.replaceAll(EDITION, `edition-${edition}`) };
}
