import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { box, either, loader, matcher, page, text, times } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { inlineLink, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const VISITORS = times(200, (index) => `user=${index}; half=${index % 2}`);

/** Each way in which a visitor's cookie reaches a section, through a fetch of its own. */
function readers(url: string): object[] {
  return [
    loader("visitor", { url }),
    loader("invokes", { target: "site/loaders/visitor.ts", props: { url } }),
    loader("visitorCached", { url }),
    loader("visitorKeyed", { url }),
    loader("visitorLater", { url }),
  ];
}

test("200 visitors at once each see only their own cookie, through every route and cache", async () => {
  const [backend, gate] = [endpoint(), endpoint().hold()];
  const half = either(matcher("cookie", { name: "half", value: "1" }), "1", "0");
  const values = [loader("visitor", { url: gate.url }), ...readers(backend.url)];
  const everything = box(...values.map(text), text(half));
  const path = await site.publishPage(everything);
  const batch = { all: { key: "site/loaders/echo.ts", props: { value: [...values, half] } } };
  const routes = [
    async (cookie: string) => shown(await site.html(path, { cookie })),
    async (cookie: string) => shown(await site.html(inlineLink(everything), { cookie })),
    async (cookie: string) => shown(await site.show(everything, "", { cookie })),
    async (cookie: string) => ((await site.invoke("", batch, { cookie })) as typeof batch).all,
    async (cookie: string) => {
      const socket = await site.socket("/live/previews", { cookie });
      return shown((await socket.show(everything)).html);
    },
  ];
  const seen = Promise.all(VISITORS.map((cookie, index) => routes[index % routes.length](cookie)));
  await gate.reached(VISITORS.length);
  gate.release();
  const expected = VISITORS.map((cookie) => [...values.map(() => cookie), cookie.slice(-1)]);
  assert.deepEqual(await seen, expected);
});

test("the render cache keeps 200 visitors apart when only cached loaders read the cookie", async () => {
  const path = await site.publishPage(text(loader("visitorKeyed", { url: endpoint().url })));
  const visit = async (cookie: string) => shown(await site.html(path, { cookie })).join();
  const twice = async (cookie: string) => [await visit(cookie), await visit(cookie)];
  const expected = VISITORS.map((cookie) => [cookie, cookie]);
  assert.deepEqual(await Promise.all(VISITORS.map(twice)), expected);
});

for (const through of ["entries", "copy", "whole", "clone", "rebuilt", "afterAnother"]) {
  test(`a cached loader that passes the cookie on (${through}) is not shared`, async () => {
    const reader = loader("visitorCached", { url: endpoint().url, through });
    const path = await site.publishPage(text(reader));
    for (const cookie of ["user=ann", "user=bob"]) {
      const { body, headers } = await site.get(path, { cookie });
      assert.deepEqual(shown(body), [cookie]);
      assert.match(headers.get("cache-control") ?? "", /no-store/);
    }
  });
}

test("cookies that actions set at the same time each go to their own visitor", async () => {
  const gate = endpoint().hold();
  const signIn = (user: number) =>
    site.post("/live/invoke/site/actions/signIn.ts", {
      user,
      wait: loader("fetched", { url: gate.url }),
    });
  const replies = Promise.all(times(50, signIn));
  await gate.reached(50);
  gate.release();
  const names = (await replies).map(({ headers }) =>
    headers.getSetCookie().map((line) => line.split(";")[0]),
  );
  assert.deepEqual(
    names,
    times(50, (user) => [`user=${user}`, "session=1"]),
  );
});

test("renders go on during publishes, and each shows one whole revision", async () => {
  const edition = (name: number) => ({
    First: text(name),
    Edition: page("/edition", { __resolveType: "First" }, text(name)),
  });
  await site.publish(edition(0));
  let isPublishing = true;
  const readAlong = async () => {
    while (isPublishing) {
      const [first, second] = shown(await site.html("/edition"));
      assert.ok(first !== undefined && first === second, `${first} beside ${second}`);
    }
  };
  const reading = Promise.all(times(4, readAlong));
  for (let name = 1; name <= 10; name++) await site.publish(edition(name));
  isPublishing = false;
  await reading;
  assert.deepEqual(shown(await site.html("/edition")), ["10", "10"]);
});
