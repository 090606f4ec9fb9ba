// One socket of the soak: what it sends, and its account of the replies.

import type { WebSocket } from "ws";
import type { SocketReply } from "../../tests/support/client.ts";
import { FIXED_TAG, nextTag, previewUrl } from "./connection.ts";
import { banner, SMALL, WORK, type Work } from "./site.ts";

export class Tally {
  sent = 0;
  broken = 0;
  answeredOnce = 0;
  duplicated = 0;
  wrong = 0;
  pushed = 0;
  socketsLost = 0;
}

/** The block that is published every second, and that sockets watch. */
export const PUBLISHED = "Published";

const MAX_OWED = 32;
const WATCH_KEY = "watch";

interface Step {
  /** Null for a frame whose key cannot be read. */
  key: string | null;
  frame: string;
  isRight(reply: SocketReply): boolean;
}

function step(key: string, message: object, isRight: Step["isRight"]): Step {
  return { key, frame: JSON.stringify({ key, ...message }), isRight };
}

const failsWith = (code: string) => (reply: SocketReply) => reply.error?.code === code;
const shows = (text: string) => (reply: SocketReply) =>
  !reply.error && !!reply.html?.includes(text);
const isOk = (reply: SocketReply): boolean => reply.ok === true;
const isBad = failsWith("bad_message");

const BROKEN: ((tag: string) => Step)[] = [
  (tag) => ({ key: null, frame: `{"key":"${tag}","url":"/live/pre`, isRight: isBad }),
  (tag) => step(tag, {}, isBad),
  (tag) => step(tag, { url: previewUrl(SMALL), props: "{not json" }, isBad),
  (tag) => step(tag, { type: "unknown" }, isBad),
  (tag) => step(tag, { url: `/live/previews/${tag}` }, failsWith("dangling")),
  (tag) =>
    step(tag, { url: "/live/previews/Shelf", props: { products: 1 } }, failsWith("render_failed")),
  () => ({ key: null, frame: "\u0000", isRight: isBad }),
];

function stepAt(turn: number, tag: string): Step {
  const work = WORK[Math.floor(turn / 10) % WORK.length] as Work;
  const render = (of: Work, shown: string): Step =>
    step(
      tag,
      { url: previewUrl(of), props: of.props(shown) },
      shows(of.showsTag ? shown : "<section"),
    );
  switch (turn % 10) {
    case 0:
      return (BROKEN[(turn / 10) % BROKEN.length] as (tag: string) => Step)(tag);
    case 1:
      return render(work, tag);
    case 2:
      return render(work, FIXED_TAG);
    case 3:
      return step(tag, { type: "draft", blocks: { Drafted: banner(tag) } }, isOk);
    case 4: {
      const isRight = (reply: SocketReply): boolean => !!reply.superseded || shows("tag-")(reply);
      if (turn % 50 === 4) return step(WATCH_KEY, { type: "unwatch" }, isOk);
      return step(WATCH_KEY, { url: `/live/previews/${PUBLISHED}`, watch: true }, isRight);
    }
    default:
      return render(SMALL, tag);
  }
}

export class SoakSocket {
  readonly #owed: Step[] = [];

  /** `turn` sets where in the round of messages this socket starts. */
  constructor(
    private readonly socket: WebSocket,
    private readonly tally: Tally,
    private turn: number,
  ) {
    socket.on("message", (data) => this.#receive(JSON.parse(String(data))));
    socket.on("error", () => {});
    socket.on("close", () => {
      tally.socketsLost += 1;
    });
  }

  get owed(): number {
    return this.#owed.length;
  }

  /** Holds back while the server is behind, so that a slow machine is not taken for a fault. */
  sendNext(): void {
    if (this.owed >= MAX_OWED) return;
    const next = stepAt(this.turn, nextTag());
    if (this.turn % 10 === 0) this.tally.broken += 1;
    this.turn += 1;
    this.tally.sent += 1;
    this.#owed.push(next);
    this.socket.send(next.frame);
  }

  #receive(reply: SocketReply): void {
    const { tally } = this;
    if (reply.pushed) {
      tally.pushed += 1;
      return;
    }
    // Only the watch's key and null are ever owed twice, and their replies may come in any order.
    const owed = this.#owed.filter(({ key }) => key === reply.key);
    const right = owed.find(({ isRight }) => isRight(reply));
    const answered = right ?? owed[0];
    if (answered) this.#owed.splice(this.#owed.indexOf(answered), 1);
    tally[answered ? "answeredOnce" : "duplicated"] += 1;
    if (answered && !right) tally.wrong += 1;
    if (!right && tally.wrong + tally.duplicated <= 10) {
      console.error(`Unexpected: ${JSON.stringify({ ...reply, html: reply.html?.slice(0, 200) })}`);
    }
  }

  close(): void {
    this.socket.removeAllListeners("close").terminate();
  }
}
