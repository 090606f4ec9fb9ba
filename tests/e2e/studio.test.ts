import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import {
  block,
  json,
  lazy,
  loader,
  page,
  routes,
  section,
  siteBlock,
  text,
} from "./support/blocks.ts";
import { errorsIn, linkIn, shown } from "./support/html.ts";
import { buildSite, READ_TOKEN, type Reply, startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";
import { startStudio } from "./support/studio.ts";

const [site, studio] = [await startSite(), await startStudio()];
const published = {
  site: siteBlock({ previewHosts: [new URL(site.url).host] }),
  Home: page("/", text("published home")),
  About: page("/about", text("published about"), lazy(text("published late"))),
  "pages-Sale (x)": page("/sale", text("published sale")),
  Greeting: loader("echo", { value: "published greeting" }),
  Keyed: page("/keyed", json(loader("keyedEcho", { value: "published result" }))),
};
await site.publish(published);

const drafted = {
  ...published,
  Home: page("/", text("drafted home")),
  About: page("/about", text("drafted about"), lazy(text("drafted late"))),
  New: page("/new", text("only in the draft")),
  Greeting: loader("echo", { value: "drafted greeting" }),
};

const entering = (pointer: string, path = "/") =>
  `${path}${path.includes("?") ? "&" : "?"}__draft=${encodeURIComponent(pointer)}`;

async function enter(blocks: object): Promise<{ cookie: string }> {
  const { headers } = await site.get(entering(studio.keep(blocks)));
  return { cookie: headers.get("set-cookie")?.split(";")[0] ?? "" };
}

function assertUnshared({ headers }: Reply): void {
  assert.match(headers.get("cache-control") ?? "", /no-store/);
  assert.match(headers.get("x-robots-tag") ?? "", /noindex/);
}

test("entering shows the draft, and sets the cookie that a frame can keep", async () => {
  const pointer = studio.keep(drafted);
  const reply = await site.get(entering(pointer));
  assert.deepEqual(shown(reply.body), ["drafted home"]);
  assertUnshared(reply);
  assert.equal(
    reply.headers.get("set-cookie"),
    `__deco_draft=${encodeURIComponent(pointer)}; Max-Age=1800; Path=/; HttpOnly; Secure; SameSite=None; Partitioned`,
  );
  assert.match(studio.asked.at(-1) ?? "", /\?token=secret&v=v1$/);
});

test("the cookie carries it to other pages, fetches and invoke, and visitors see none of it", async () => {
  const inDraft = await enter(drafted);
  const fetches = studio.asked.length;
  for (let round = 0; round < 2; round++) {
    const outside = await site.html("/about");
    assert.deepEqual(shown(outside), ["published about"]);
    assert.deepEqual(shown(await site.html(linkIn(outside))), ["published late"]);
    assert.equal((await site.get("/new")).status, 404);
    assert.equal(await site.invoke("Greeting"), "published greeting");

    const about = await site.get("/about", inDraft);
    assert.deepEqual(shown(about.body), ["drafted about"]);
    const late = await site.get(linkIn(about.body), inDraft);
    assert.deepEqual(shown(late.body), ["drafted late"]);
    for (const reply of [about, late]) assertUnshared(reply);
    assert.deepEqual(shown(await site.html(linkIn(outside), inDraft)), ["drafted late"]);
    assert.deepEqual(shown(await site.html("/new", inDraft)), ["only in the draft"]);
    assert.equal(await site.invoke("Greeting", {}, inDraft), "drafted greeting");
  }
  assert.equal(studio.asked.length, fetches);
});

test("a Lazy section of any size is fetched from its own version, with no cookie", async () => {
  const long = "late ".repeat(10_000);
  const first = studio.keep({ ...published, Home: page("/", lazy(text(long))) });
  const link = linkIn(await site.html(entering(first)));
  assert.deepEqual(shown(await site.html(link)), [long]);
  const later = await site.get(link, await enter(drafted));
  assert.deepEqual([shown(later.body), later.headers.get("set-cookie")], [[long], null]);
});

test("the query wins over the cookie, and `off` leaves", async () => {
  const inDraft = await enter(drafted);
  const next = studio.keep({ ...published, Home: page("/", text("next version")) });
  assert.deepEqual(shown(await site.html(entering(next), inDraft)), ["next version"]);
  const left = await site.get(entering("off"), inDraft);
  assert.deepEqual(shown(left.body), ["published home"]);
  assert.match(left.headers.get("set-cookie") ?? "", /^__deco_draft=; Max-Age=0;.*Partitioned/);
  assertUnshared(left);
  assert.match((await site.get("/")).headers.get("vary") ?? "", /cookie/);
});

test("a kept draft is not given for another path or token with its version", async () => {
  const pointer = studio.keep(drafted);
  await site.html(entering(pointer));
  for (const other of [pointer.replace("?token=secret", ""), pointer.replace("/drafts/", "/x/")]) {
    assert.deepEqual(shown(await site.html(entering(other))), ["published home"]);
  }
});

test("a source that is not allowed is never asked", async () => {
  const hosts = { DECO_ALLOWED_PREVIEW_HOSTS: "", DECO_PREVIEW_API_DOMAINS: ".localhost" };
  const strict = await startSite(hosts, site.build);
  await strict.publish({
    ...published,
    site: siteBlock({ previewHosts: [new URL(strict.url).host] }),
  });
  const fetches = studio.asked.length;
  const reply = await strict.get(entering(studio.keep(drafted)));
  assert.deepEqual(
    [shown(reply.body), reply.headers.get("set-cookie")],
    [["published home"], null],
  );
  assertUnshared(reply);
  assert.equal(studio.asked.length, fetches);
  await eventually(() => assert.match(strict.server.logs(), /may not serve drafts/));
  assert.doesNotMatch(strict.server.logs(), /secret/);
});

test("nothing happens on a host that has not opted in, and the variable wins over the block", async () => {
  const other = await startSite({ DECO_ALLOWED_PREVIEW_HOSTS: "127.0.0.1, a.example" }, site.build);
  await other.publish({
    ...published,
    site: siteBlock({ previewHosts: [new URL(other.url).host] }),
  });
  const fetches = studio.asked.length;
  const { body, headers } = await other.get(entering(studio.keep(drafted)));
  assert.deepEqual(shown(body), ["published home"]);
  assert.deepEqual([headers.get("set-cookie"), headers.get("x-robots-tag")], [null, null]);
  assert.equal(studio.asked.length, fetches);
});

test("a source that fails gives the published page, uncached, and is asked again", async () => {
  const elsewhere = `http://${studio.keep(drafted).split("@")[0]}`;
  for (const pointer of [
    studio.keepReply((response) => response.writeHead(500).end(JSON.stringify(drafted))),
    studio.keepReply((response) => response.writeHead(302, { location: elsewhere }).end()),
    studio.keepReply((response) => response.end("<html>")),
    studio.keepReply((response) => response.end("[]")),
    studio.keep({ message: "not found" }),
    studio.keepReply((response) => response.destroy()),
    studio.keep({ ...drafted, Huge: { text: "x".repeat(13 * 1024 * 1024) } }),
  ]) {
    for (let round = 0; round < 2; round++) {
      const fetches = studio.asked.length;
      const reply = await site.get(entering(pointer));
      assert.deepEqual([reply.status, shown(reply.body)], [200, ["published home"]]);
      assertUnshared(reply);
      // workerd itself asks again if a connection that it had reused is dropped.
      assert.equal(new Set(studio.asked.slice(fetches)).size, 1);
    }
  }
});

test("a draft is confined on its page and in its fetches, and site code never sees its pointer", async () => {
  const secret = block("website/loaders/environment.ts", { name: "VITRINE_FAULTS" });
  const cookies = json(loader("header", { name: "cookie" }));
  const inDraft = await enter({
    ...published,
    Home: page("/", json(secret), json(block("resolvables")), cookies),
  });
  const html = await site.html("/", { cookie: `a=1; ${inDraft.cookie}` });
  assert.deepEqual([errorsIn(html), shown(html)], [["forbidden", "forbidden"], ['"a=1"']]);
  const query = { props: "{}", href: "/", pathTemplate: "/" };
  const resolveChain = JSON.stringify([1, "Home", 0, "sections", 0, "1"]);
  const link = `/deco/render?${new URLSearchParams({ ...query, resolveChain })}`;
  assert.deepEqual(errorsIn(await site.html(link, inDraft)), ["forbidden"]);
});

test("a draft's props never fill the cache of a loader with a key of its own", async () => {
  const Keyed = page("/keyed", json(loader("keyedEcho", { value: "drafted result" })));
  const inDraft = await enter({ ...published, Keyed });
  assert.deepEqual(shown(await site.html("/keyed", inDraft)), ['"drafted result"']);
  assert.deepEqual(shown(await site.html("/keyed")), ['"published result"']);
  assert.deepEqual(shown(await site.html("/keyed", inDraft)), ['"drafted result"']);
});

test("a draft runs apart from the site's origin in a browser that has signed in", async () => {
  const path = entering(studio.keep(drafted));
  const policy = async (headers: Record<string, string>) =>
    (await site.get(path, headers)).headers.get("content-security-policy") ?? "";
  const session = { cookie: `vitrine_session=${READ_TOKEN}` };
  assert.doesNotMatch(await policy({}), /sandbox/);
  assert.match(await policy(session), /sandbox/);
  assert.doesNotMatch(await policy({ ...session, "sec-fetch-dest": "iframe" }), /sandbox/);
  assert.equal((await site.get(path, session)).headers.get("set-cookie"), null);

  const cookie = `${session.cookie}; ${(await enter(drafted)).cookie}`;
  const byScript = { cookie, "sec-fetch-dest": "empty" };
  const about = await site.html("/about", byScript);
  assert.deepEqual(shown(about), ["published about"]);
  assert.deepEqual(shown(await site.html(linkIn(about), byScript)), ["published late"]);
});

test("a draft chooses its routes, and may name its own pages and data", async () => {
  const audience = (path: string) =>
    routes(
      [path, block("website/handlers/fresh.ts", { page: block("Shown") })],
      [`${path}/go`, block("website/handlers/redirect.ts", { to: block("Target") })],
    );
  const own = await startSite({}, site.build);
  const blocks = {
    site: siteBlock({ previewHosts: [new URL(own.url).host] }, block("Audience")),
    Audience: audience("/old"),
    Target: block("resolved", { data: "/about" }),
    Data: { a: 1 },
    Leaky: { mode: block("website/loaders/environment.ts", { name: "A" }) },
    Shown: page("/shown", json(block("Data"))),
  };
  await own.publish(blocks);
  const Shown = page("/shown", json(block("Data")), json(block("Leaky")));
  const pointer = studio.keep({ ...blocks, Audience: audience("/new"), Shown });
  const html = await own.html(entering(pointer, "/new"));
  assert.deepEqual([shown(html), errorsIn(html)], [['{"a":1}'], ["forbidden"]]);
  const moved = await own.get(entering(pointer, "/new/go"), bearer(READ_TOKEN));
  assert.equal(moved.headers.get("location"), "/about");
  assert.equal((await own.get("/new")).status, 404);
});

test("leaving a hidden block out of a draft does not open it to ?asJson", async () => {
  const own = await startSite({}, site.build);
  const global = [section("Ignores", { settings: block("Settings") })];
  const previewHosts = [new URL(own.url).host];
  await own.publish({ site: siteBlock({ previewHosts, global }), Settings: { key: "hidden" } });
  const reply = await own.get(entering(studio.keep({ Mine: page("/") }), "/?asJson"));
  assert.equal(reply.status, 403);
});

test("middleware is told that a drafted page is not to be kept", async () => {
  const middleware = `export async function handler(request, { next }) {
    const response = await next();
    response.headers.set("x-seen", response.headers.get("cache-control") + request.headers.get("cookie"));
    response.headers.set("x-query", new URL(request.url).search);
    response.headers.set("cdn-cache-control", "max-age=600");
    return response;
  }`;
  const own = await startSite({}, await buildSite({ "routes/_middleware.ts": middleware }));
  await own.publish({ ...published, site: siteBlock({ previewHosts: [new URL(own.url).host] }) });
  const inDraft = { cookie: `__deco_draft=${encodeURIComponent(studio.keep(drafted))}` };
  const { body, headers } = await own.get("/", inDraft);
  assert.deepEqual([shown(body), headers.get("cdn-cache-control")], [["drafted home"], null]);
  assert.match(headers.get("x-seen") ?? "", /^no-store.*null$/);
  assert.match((await own.get("/robots.txt", inDraft)).headers.get("x-seen") ?? "", /null$/);
  const query = `?a=1&__draft=${encodeURIComponent(studio.keep(drafted))}`;
  assert.equal((await own.get(`/robots.txt${query}`)).headers.get("x-query"), "?a=1");
  assert.equal(
    (await own.request(`/${query}`, { method: "OPTIONS" })).headers.get("x-query"),
    "?a=1",
  );
});

test("drafts that requests still use count against the memory for drafts", async () => {
  const slow = (await startBackend())().hold();
  const Padding = { text: "x".repeat(10 * 1024 * 1024) };
  const Home = page("/", section("Loaded", { url: slow.url }));
  const visit = () => site.html(entering(studio.keep({ ...published, Home, Padding })));
  const waiting = [visit(), visit()];
  await slow.reached(2);
  assert.deepEqual(shown(await visit()), ["published home"]);
  slow.release();
  await Promise.all(waiting);
  assert.deepEqual(shown(await visit()), ["call 3"]);
});

test("a twin replaces the published block in any draft, and publishing it warns", async () => {
  const twin = { "pages-Sale%20(x)": page("/sale", text("drafted sale")) };
  const inDraft = await enter({ ...published, ...twin });
  assert.deepEqual(shown(await site.html("/sale", inDraft)), ["drafted sale"]);

  const socket = await site.socket();
  socket.send({ type: "draft", key: "draft", blocks: twin });
  socket.send(render("sale", block("pages-Sale (x)")));
  assert.deepEqual(shown((await socket.reply("sale")).html), ["drafted sale"]);

  const { body } = await site.post("/.decofile", { blocks: twin }, bearer("token-for-writing"));
  const { twins, warnings } = JSON.parse(body);
  assert.deepEqual(twins, [{ id: "pages-Sale%20(x)", of: "pages-Sale (x)" }]);
  assert.match(warnings[0].message, /differ only by percent-encoding/);
});
