import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, either, loader, matcher, siteBlock, text } from "./support/blocks.ts";
import { cardsIn, errorsIn, shown } from "./support/html.ts";
import { startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const DEPOT = "depot/loaders/city.ts";
const COURIER = "courier/loaders/city.ts";
const install = (city: unknown) => site.publish({ depot: block("site/apps/depot.ts", { city }) });

test("a block sees its own app's state, and a dependency's blocks see the dependency's", async () => {
  await install("Recife");
  assert.equal(await site.invoke("site/loaders/state.ts"), "hello from the site's state");
  assert.equal(await site.invoke(COURIER), "near Recife");
});

test("middleware wraps its app's blocks in order, however they are called", async () => {
  await install("Recife");
  const wrapped = "outer(inner(Recife))";
  assert.equal(await site.invoke(DEPOT), wrapped);
  const html = await site.show(box(text(block(DEPOT)), text(loader("invokes", { target: DEPOT }))));
  assert.deepEqual(shown(html), [wrapped, wrapped]);
});

test("middleware can answer without running the block", async () => {
  await install("Recife");
  assert.equal(await site.invoke(DEPOT, { isRefused: true }), "outer refused");
});

test("a publish installs an app anew, when its block or one that it uses changes", async () => {
  await site.publish({ City: loader("echo", { value: "Natal" }) });
  await install(block("City"));
  assert.equal(await site.invoke(COURIER), "near Natal");
  await site.publish({ City: loader("echo", { value: "Belém" }) });
  assert.equal(await site.invoke(COURIER), "near Belém");
});

test("an app is installed once, not for each request or unrelated publish", async () => {
  await install(loader("fetched", { url: endpoint().url }));
  assert.equal(await site.invoke(COURIER), "near call 1");
  await site.publish({ Unrelated: text("changed") });
  assert.equal(await site.invoke(COURIER), "near call 1");
});

test("an app's props can use another app's loader", async () => {
  await install("Recife");
  await site.publish({ site: siteBlock({ greeting: block(COURIER) }) });
  assert.equal(await site.invoke("site/loaders/state.ts"), "near Recife");
  await site.publish({ site: siteBlock() });
});

test("a flag in an app's props is decided for each visitor", async () => {
  await install(either(matcher("cookie", { name: "area", value: "north" }), "Manaus", "Santos"));
  for (const _ of ["first", "again"]) {
    assert.equal(await site.invoke(COURIER, {}, { cookie: "area=north" }), "near Manaus");
    assert.equal(await site.invoke(COURIER), "near Santos");
  }
});

test("an app's state holds nothing of the visitor whose request installed it", async () => {
  await install(loader("visitor", { url: endpoint().url }));
  await site.invoke(COURIER, {}, { cookie: "user=ann" });
  assert.doesNotMatch(String(await site.invoke(COURIER, {}, { cookie: "user=bob" })), /ann/);
});

test("an app that fails costs only its own blocks, whose cards say why", async () => {
  await install("");
  const path = await site.publishPage(text(block(DEPOT)), text("fine"));
  const html = await site.html(path);
  assert.deepEqual([shown(html), errorsIn(html)], [["fine"], ["dangling"]]);
  assert.match(cardsIn(await site.show(text(block(DEPOT)))).join(), /the depot needs a city/);
  await install("Recife");
  assert.deepEqual(shown(await site.html(path)), ["outer(inner(Recife))", "fine"]);
});

test("removing an app's block removes its modules", async () => {
  await install("Recife");
  assert.equal(await site.invoke(COURIER), "near Recife");
  await site.publish({ depot: null });
  assert.equal((await site.post(`/live/invoke/${COURIER}`, {})).status, 404);
});
