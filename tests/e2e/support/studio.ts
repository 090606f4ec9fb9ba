// Plays the part of Studio that keeps drafts, on loopback.

import type { ServerResponse } from "node:http";
import { listen } from "./backend.ts";

type Answer = (response: ServerResponse) => void;

export interface Studio {
  origin: string;
  /** The path and query of each request for a draft. */
  asked: string[];
  /** Each gives the pointer to what it keeps. All are of version `v1`. */
  keep(blocks: object): string;
  keepReply(answer: Answer): string;
}

/** `/frame?src=` is a page that frames the site. */
export async function startStudio(): Promise<Studio> {
  const [answers, asked]: [Answer[], string[]] = [[], []];
  const origin = await listen(({ url = "" }, response) => {
    const { pathname, searchParams } = new URL(url, "http://studio");
    if (pathname === "/frame") {
      const frame = `<iframe width="900" height="600" src="${searchParams.get("src")}"></iframe>`;
      return response.writeHead(200, { "content-type": "text/html" }).end(frame);
    }
    asked.push(url);
    const answer = answers[Number(/^\/drafts\/(\d+)$/.exec(pathname)?.[1])];
    if (answer && searchParams.get("token") === "secret") answer(response);
    else response.writeHead(403).end();
  });
  const keepReply = (answer: Answer) =>
    `${new URL(origin).host}/drafts/${answers.push(answer) - 1}?token=secret@v1`;
  const keep = (blocks: object) => keepReply((response) => response.end(JSON.stringify(blocks)));
  return { origin, asked, keep, keepReply };
}
