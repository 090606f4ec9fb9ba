// Workers give an event six connections. The backend here answers six calls at a time, as they would.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { listen, startBackend } from "./support/backend.ts";
import { loader, text, times } from "./support/blocks.ts";
import { startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";

const TIME_LIMIT_MS = 3000;
const site = await startSite({ VITRINE_RENDER_TIMEOUT_MS: String(TIME_LIMIT_MS) });

async function codesOfRenders(count: number, url: string): Promise<Set<string | undefined>> {
  const socket = await site.socket();
  await socket.show(text(loader("echo")));
  socket.send(times(count, (key) => render(key, text(loader("fetched", { url })))));
  return new Set((await socket.replies(count)).map(({ error }) => error?.code));
}

test("a render is not timed while its fetch moves up the queue for a connection", async () => {
  const connection = pLimit(6);
  const url = await listen((_, response) =>
    connection(() => sleep(TIME_LIMIT_MS / 6)).then(() => response.end("answer")),
  );
  assert.deepEqual(await codesOfRenders(60, url), new Set([undefined]));
});

test("a queue that stands still gives no more time", async () => {
  const { url } = (await startBackend())().hold();
  assert.deepEqual(await codesOfRenders(60, url), new Set(["timeout"]));
});
