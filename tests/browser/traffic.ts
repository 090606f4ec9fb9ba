// What passes over a page's preview socket.

import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { eventually } from "../support/eventually.ts";

export interface Traffic {
  /** The replies and pushes, as they came. */
  received: string[];
  /** Waits until each message has had its reply. That never comes if the socket was lost. */
  allAnswered(): Promise<void>;
}

/** Call it before the page opens its socket. */
export function followTraffic(page: Page): Traffic {
  const received: string[] = [];
  let unanswered = 0;
  page.on("websocket", (socket) => {
    socket.on("framesent", ({ payload }) => {
      unanswered += [JSON.parse(String(payload))].flat().length;
    });
    socket.on("framereceived", ({ payload }) => {
      received.push(String(payload));
      if (!JSON.parse(String(payload)).pushed) unanswered--;
    });
  });
  return { received, allAnswered: () => eventually(() => assert.equal(unanswered, 0)) };
}
