// Picks, from any site, the saved blocks that are nearest to the generated site's work.

import type { Catalog } from "../../cli/catalog.ts";
import { getText } from "../../tests/support/client.ts";
import { takeSamples } from "./replies.ts";
import { TOKEN } from "./server.ts";
import { KB, type Work } from "./site.ts";

const SIZES = { small: 0.3 * KB, "16kb": 16 * KB, "shelf-100kb": 100 * KB };
const PAGE_SECTIONS = 30;
/** A block that is further than this factor from a size does not stand for it. */
const FURTHEST = 3;

interface Candidate {
  work: Work;
  isPage: boolean;
  html: string;
}

/** The blocks that render offline, over both transports, with no failure. */
async function candidatesOf(url: string): Promise<Candidate[]> {
  const catalog: Catalog = JSON.parse(await getText(`${url}/live/catalog`, TOKEN));
  const candidates: Candidate[] = [];
  for (const { id, kind } of catalog.blocks) {
    if (kind !== "sections" && kind !== "pages") continue;
    const work: Work = { name: id, block: id, props: (tag) => ({ tag }), showsTag: false };
    const render = (transport: "socket" | "http") =>
      takeSamples(url, { work, transport, cached: true }, 1).catch(() => []);
    const [[preview], [fetched]] = [await render("socket"), await render("http")];
    if (preview && fetched) candidates.push({ work, isPage: kind === "pages", html: fetched.html });
  }
  return candidates;
}

export async function chooseWork(url: string): Promise<[Work, ...Work[]]> {
  const left = new Set(await candidatesOf(url));
  const nearest = (name: string, isPage: boolean, share: (html: string) => number): Work[] => {
    const distance = ({ html }: Candidate): number => Math.abs(Math.log(share(html)));
    const ofKind = [...left].filter((candidate) => candidate.isPage === isPage);
    const [best] = ofKind.sort((a, b) => distance(a) - distance(b));
    if (!best || (name !== "small" && distance(best) > Math.log(FURTHEST))) return [];
    left.delete(best);
    return [{ ...best.work, name }];
  };
  const [first, ...rest] = [
    ...Object.entries(SIZES).flatMap(([name, size]) =>
      nearest(name, false, (html) => html.length / size),
    ),
    ...nearest("page-30", true, (html) => html.split("<section").length / PAGE_SECTIONS),
  ];
  if (!first) throw new Error("no saved section or page of this site renders offline");
  return [first, ...rest];
}
