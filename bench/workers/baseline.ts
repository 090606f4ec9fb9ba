// The baseline: Preact on props that are already JavaScript objects, and nothing else.

import { type ComponentType, Fragment, h, type VNode } from "preact";
import { renderToString } from "preact-render-to-string";
import products from "../loaders/products.ts";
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

function withSavedList(props: Props): Props {
  const name = props.products ? "products" : "columns";
  const id = (props[name] as Props | undefined)?.__resolveType as string | undefined;
  return id ? { ...props, [name]: DATA[id] } : props;
}

function section(given: Props): VNode<Props> {
  const props = withSavedList(DATA[given.__resolveType as string] ?? given);
  const key = props.__resolveType as string;
  const content = h(COMPONENTS[key] as ComponentType<Props>, props);
  return h<Props>("section", { id: "0-0", "data-manifest-key": key }, content);
}

function draw(block: string, props: Props): string {
  return `${HEAD}${renderToString(section({ ...DATA[block], ...props }))}</body></html>`;
}

/** The one page that has a loader, in its first section. */
async function drawLive(): Promise<string> {
  const [first, ...rest] = (DATA.Live as { sections: [Props] }).sections;
  const loaded = { ...first, products: await products(first.products as { count: number }) };
  return draw("Live", { sections: [loaded, ...rest] });
}

function answer<T>(block: string, props: Props, send: (html: string) => T): T | Promise<T> {
  return block === "Live" ? drawLive().then(send) : send(draw(block, props));
}

export class Channel extends HibernatingChannel {
  webSocketMessage(socket: WebSocket, frame: string): void {
    const { key, url, props }: Message = JSON.parse(frame);
    const block = url.slice(url.lastIndexOf("/") + 1);
    answer(block, props, (html) => socket.send(JSON.stringify({ key, html })));
  }
}

export default workerFor((url) => {
  const { searchParams } = new URL(url);
  const [, block] = JSON.parse(searchParams.get("resolveChain") ?? "");
  const props = JSON.parse(searchParams.get("props") ?? "");
  return answer(block, props, (html) => new Response(html, HTML));
});
