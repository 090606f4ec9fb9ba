// A caller with no token, on the site of secret-site.ts.

import { openSocket } from "../../support/client.ts";
import { page } from "../../support/temp-site.ts";
import { ref } from "./api.ts";
import { BLOCKS, show } from "./secret-site.ts";

export const query = (fields: Record<string, unknown>): URLSearchParams =>
  new URLSearchParams(
    Object.entries(fields).map(([name, v]) => [
      name,
      typeof v === "string" ? v : JSON.stringify(v),
    ]),
  );

export function anonymousCaller(url: string) {
  /** Headers and body, as an anonymous caller gets them. */
  async function ask(path: string, body?: object, method = body ? "POST" : "GET"): Promise<string> {
    const response = await fetch(url + path, {
      method,
      body: JSON.stringify(body),
      redirect: "manual",
    });
    return `${[...response.headers].join("\n")}\n${await response.text()}`;
  }

  const fetchSection = (fields: object, method = "GET"): Promise<string> =>
    ask(`/deco/render?${query({ href: "/", pathTemplate: "/", ...fields })}`, undefined, method);

  async function overSocket(block: string, draft: object, props?: object): Promise<string> {
    const socket = await openSocket(url);
    socket.send({ type: "draft", key: "draft", blocks: draft });
    await socket.next();
    socket.send({ key: "render", url: `/live/previews/${block}`, props });
    const reply = await socket.next();
    socket.close();
    return JSON.stringify(reply);
  }

  const withDecofile = (block: string, __decofile: object, __props = {}): Promise<string> =>
    ask(`/live/previews/${block}`, { __props, __decofile });

  /** Every way in which a caller can hand a value to a module. */
  const doors: Record<string, (value: unknown) => Promise<string>> = {
    "a fetch": (value) => fetchSection({ props: show(value) }),
    "a posted fetch": (value) => fetchSection({ props: show(value) }, "POST"),
    "a fetch over a saved section": (value) =>
      fetchSection({ props: { value }, resolveChain: [1, "Shown"] }),
    "a fetch's base": (value) => fetchSection({ props: {}, __base: show(value) }),
    invoke: (value) => ask("/live/invoke/site/loaders/show.ts", { value }),
    "a batch": (value) =>
      ask("/live/invoke", { a: { key: "site/loaders/show.ts", props: { value } } }),
    "a preview": (value) => ask("/live/previews/site/sections/Show.tsx", { value }),
    "a message": (value) => overSocket("site/sections/Show.tsx", {}, { value }),
    "a socket's draft": (value) => overSocket("New", { New: show(value) }),
    "a drafted alias": (value) => overSocket("New", { New: show(ref("Via")), Via: value }),
    __decofile: (value) => withDecofile("New", { ...BLOCKS, New: show(value) }),
    "a drafted global section": (value) =>
      withDecofile("Page", { Page: page("/p"), Global: show(value) }),
  };

  return { ask, fetchSection, overSocket, withDecofile, doors };
}
