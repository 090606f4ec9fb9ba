// Frames, from a socket that anyone may open.

import type { WebSocket } from "ws";
import { openSocket } from "../harness/connection.ts";
import { KB, MB, times } from "../harness/site.ts";
import { BODY_LIMIT, type Case, sizeFilling, tenfold } from "./case.ts";
import { distinct } from "./http.ts";
import { blockOf, KEYS, LONG, listOf, MIXED, mapOf, nameAt, TINY, textOf } from "./shapes.ts";
import { IGNORE, SLOW } from "./site.ts";

/** The text of a frame, and how many messages it holds. */
type Frame = [text: string, messages: number];

/** Sends every frame without waiting, and gives the codes of the replies. */
function converse(socket: WebSocket, frames: Frame[]): Promise<string> {
  const codes: string[] = [];
  let owed = frames.reduce((sum, [, messages]) => sum + messages, 0);
  return new Promise((resolve) => {
    socket.on("error", () => {});
    socket.on("close", () => resolve("closed"));
    socket.on("message", (data) => {
      const { key, error, pushed } = JSON.parse(String(data));
      if (pushed) return;
      codes.push(error?.code ?? "ok");
      // A frame that is refused whole gets one reply, with no key.
      const isWhole = key === null && error?.code === "too_large";
      owed -= isWhole ? Math.max(...frames.map(([, messages]) => messages)) : 1;
      if (owed <= 0) resolve(distinct(codes));
    });
    for (const [text] of frames) socket.send(text);
  });
}

function conversation(name: string, size: number, frames: (size: number) => Frame[]): Case {
  return {
    name: `socket/${name}`,
    sizes: tenfold(size),
    expects: "ok",
    prepare(size, { url }) {
      const made = frames(size);
      return async () => {
        const socket = await openSocket(url);
        return converse(socket, made).finally(() => socket.close());
      };
    },
  };
}

/** Also measured with a frame at the limit. */
function oneFrame(name: string, size: number, frame: (size: number) => Frame): Case {
  const fullSize = sizeFilling(BODY_LIMIT, (size) => frame(size)[0]);
  return { ...conversation(name, size, (size) => [frame(size)]), fullSize };
}

const single = (text: string): Frame => [text, 1];
const render = (index: number, value = "0", more = "") =>
  `{"key":"${nameAt(index)}","url":"/live/previews/Text","props":{"value":${value}}${more}}`;
const watch = (index: number, value = "0") => render(index, value, ',"watch":true');
const draft = (blocks: string) => `{"key":"d","type":"draft","blocks":${blocks}}`;
const slow = (index: number, ms: number, value = "0") =>
  single(render(index, blockOf(SLOW, { ms: String(ms), value })));
const arrayOf = (count: number, message: (index: number) => string): Frame => [
  `[${times(count, message).join(",")}]`,
  count,
];
const draftOne = (index: number, value: string) =>
  single(draft(`{"${nameAt(index)}":${blockOf(IGNORE, { value })}}`));

export const SOCKETS: Case[] = [
  ...[TINY, KEYS, LONG, MIXED].map(({ name, size, json }) =>
    oneFrame(`props/${name}`, size, (size) => single(render(0, json(size)))),
  ),
  oneFrame("array/renders", 200, (size) => arrayOf(size, render)),
  {
    ...oneFrame("array/tiny", 400, (size) => [listOf(size, "0"), size]),
    expects: "bad_message",
  },
  ...[TINY, LONG].map(({ name, size, json }) =>
    oneFrame(`key/${name}`, size, (size) =>
      single(`{"key":${json(size)},"url":"/live/previews/Text"}`),
    ),
  ),
  oneFrame("url/keys", 1000, (size) => {
    const query = times(size, (at) => `${nameAt(at)}=`).join("&");
    return single(`{"key":0,"url":"/live/previews/Linked?${query}"}`);
  }),
  oneFrame("draft/blocks", 1000, (size) => single(draft(mapOf(size, "{}")))),
  ...[TINY, LONG].map(({ name, size, json }) =>
    oneFrame(`draft/${name}`, size, (size) => draftOne(0, json(size))),
  ),
  conversation("draft/one-by-one", 200, (size) => times(size, (at) => draftOne(at, "0"))),
  conversation("draft/megabytes", 3, (size) => times(size, (at) => draftOne(at, textOf(MB)))),
  conversation("draft/between-renders", 60, (size) => [
    single(draft(mapOf(10 * size, "{}"))),
    ...times(size, (at) => [draftOne(at, "1"), slow(at, 100)]).flat(),
  ]),
  conversation("watches/many", 200, (size) => [arrayOf(size, watch)]),
  conversation("watches/and-drafts", 50, (size) => [
    arrayOf(size, watch),
    ...times(size, (at) => draftOne(at, "0")),
  ]),
  conversation("watches/megabytes", 3, (size) =>
    times(size, (at) => single(watch(at, textOf(MB)))),
  ),
  conversation("waiting/many", 200, (size) => times(size, (at) => slow(at, 20))),
  conversation("waiting/tiny", 10, (size) => times(size, (at) => slow(at, 300, TINY.json(50_000)))),
  conversation("waiting/megabytes", 12, (size) => times(size, (at) => slow(at, 500, textOf(MB)))),
  conversation("every-limit-at-once", 3, (size) => [
    ...times(size, (at) => draftOne(at, textOf(800 * KB))),
    ...times(size, (at) => single(watch(at, textOf(500 * KB)))),
    ...times(4 * size, (at) => slow(size + at, 500, textOf(500 * KB))),
  ]),
];
