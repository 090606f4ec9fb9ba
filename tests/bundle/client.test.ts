import assert from "node:assert/strict";
import { test } from "node:test";
import type { BlockPath } from "../../worker/site/client/invoke-proxy.ts";
import { forApp, isEventStreamResponse, withManifest } from "../../worker/site/deco/web.ts";

function clientAnswering(answer: () => Response) {
  const requests: Request[] = [];
  const fetcher = async (path: string, init: RequestInit): Promise<Response> => {
    requests.push(new Request(`http://localhost${path}`, init));
    return answer();
  };
  const { invoke } = forApp(fetcher);
  return { requests, fetcher, invoke, block: invoke.site?.loaders?.x as BlockPath };
}

test("a call is sent once, when it is awaited", async () => {
  const { requests, block } = clientAnswering(() => Response.json({ id: 7 }));
  const call = block({ n: 2 });
  assert.equal(requests.length, 0);
  assert.deepEqual([await call, await call], [{ id: 7 }, { id: 7 }]);
  assert.deepEqual(
    requests.map(({ url }) => url),
    ["http://localhost/live/invoke/site/loaders/x.ts"],
  );
  assert.deepEqual(await requests[0]?.json(), { n: 2 });
});

test("an object of calls, nested or not, is one batch", async () => {
  const { requests, invoke, block } = clientAnswering(() => Response.json({}));
  await invoke({ a: block({ n: 1 }), key: { b: block(), c: { key: "Saved", select: ["id"] } } });
  assert.deepEqual(
    requests.map(({ url }) => url),
    ["http://localhost/live/invoke"],
  );
  assert.deepEqual(await requests[0]?.json(), {
    a: { key: "site/loaders/x.ts", props: { n: 1 } },
    key: { b: { key: "site/loaders/x.ts" }, c: { key: "Saved", select: ["id"] } },
  });
});

test("withManifest calls by key, and keeps select", async () => {
  const { requests, fetcher } = clientAnswering(() => new Response(null, { status: 204 }));
  const { invoke, create } = withManifest(fetcher);
  assert.equal(await create("site/actions/a.ts")(), undefined);
  await invoke({ key: "Saved", select: ["a.b", "c"] });
  assert.equal(requests[1]?.url, "http://localhost/live/invoke/Saved?select=a.b&select=c");
});

test("multipart props become dot paths, with their files", async () => {
  const { requests, block } = clientAnswering(() => Response.json(null));
  const props = { "a.b": 0, items: [{ tags: ["x"], file: new Blob(["data"]) }], absent: undefined };
  await block(props, { multipart: true, headers: { "content-type": "application/json" } });
  const form = await requests[0]?.formData();
  assert.deepEqual([...(form?.keys() ?? [])], ["a\\.b", "items.0.tags.0", "items.0.file"]);
  assert.equal(await new Response(form?.get("items.0.file")).text(), "data");
});

test("an event stream is an iterator, however its bytes are split", async () => {
  const events = [{ text: "é\n" }, 2];
  const text = events.map(
    (one) => `event: message\r\ndata: ${encodeURIComponent(JSON.stringify(one))}`,
  );
  const body = new ReadableStream({
    start(controller) {
      for (const byte of Buffer.from(text.join("\r\n\r\n")))
        controller.enqueue(Uint8Array.of(byte));
      controller.close();
    },
  });
  const headers = { "content-type": "text/event-stream; charset=utf-8" };
  const result = await clientAnswering(() => new Response(body, { headers })).block();
  assert.ok(isEventStreamResponse(result));
  const received: unknown[] = [];
  for await (const event of result) received.push(event);
  assert.deepEqual(received, events);
});

test("a failure carries the server's cause", async () => {
  const cause = { code: "loader_failed", message: "out of stock" };
  const init = { status: 500, headers: { "x-correlation-id": "c1" } };
  const { block } = clientAnswering(() => Response.json(cause, init));
  await assert.rejects(async () => block(), {
    message: "500: out of stock",
    cause,
    correlationId: "c1",
  });
});
