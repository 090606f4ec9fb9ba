// The baseline: Preact on props that are already JavaScript objects, and nothing else.

import { type ComponentType, Fragment, h, type VNode } from "preact";
import { renderToString } from "preact-render-to-string";
import Banner from "../sections/Banner.tsx";
import Footer from "../sections/Footer.tsx";
import Shelf from "../sections/Shelf.tsx";
import { HibernatingChannel, type Message, workerFor } from "./sockets.ts";

export { Store } from "./sockets.ts";

type Props = Record<string, unknown>;

/** The saved blocks. */
declare const DATA: Record<string, Props>;

const HEAD =
  '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">' +
  '<meta name="viewport" content="width=device-width, initial-scale=1.0"></head><body>';
const HTML = { headers: { "content-type": "text/html; charset=utf-8" } };

const COMPONENTS: Record<string, unknown> = {
  "site/sections/Banner.tsx": Banner,
  "site/sections/Footer.tsx": Footer,
  "site/sections/Shelf.tsx": Shelf,
  "vitrine/sections/ProductShelf.tsx": Shelf,
  "website/pages/Page.tsx": ({ sections }: { sections: Props[] }) =>
    h(Fragment, null, sections.map(section)),
};

function section(given: Props): VNode<Props> {
  const props = DATA[given.__resolveType as string] ?? given;
  const key = props.__resolveType as string;
  const content = h(COMPONENTS[key] as ComponentType<Props>, props);
  return h<Props>("section", { id: "0-0", "data-manifest-key": key }, content);
}

function draw(block: string, props: Props): string {
  return `${HEAD}${renderToString(section({ ...DATA[block], ...props }))}</body></html>`;
}

export class Channel extends HibernatingChannel {
  webSocketMessage(socket: WebSocket, frame: string): void {
    const { key, url, props }: Message = JSON.parse(frame);
    socket.send(JSON.stringify({ key, html: draw(url.slice(url.lastIndexOf("/") + 1), props) }));
  }
}

export default workerFor((url) => {
  const { searchParams } = new URL(url);
  const [, block] = JSON.parse(searchParams.get("resolveChain") ?? "");
  return new Response(draw(block, JSON.parse(searchParams.get("props") ?? "")), HTML);
});
