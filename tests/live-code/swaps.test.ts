import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { CodeClient } from "../../cli/code/client.ts";
import { paragraphs, put, READ, shown } from "../publishing/support/api.ts";
import { getText, openSocket, type TestSocket } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { writeFiles } from "../support/temp-site.ts";
import { CODE, edition, push, serveLive, stamp, stampSection, writeStampSite } from "./support.ts";

const island = (label: string) => ({
  "islands/Label.tsx": `export default function Label() { return <b>${label}</b>; }`,
});
const site = writeStampSite({
  ...island("one"),
  "static/gone.txt": "first",
  "sections/Live.tsx": `import Label from "site/islands/Label.tsx";
    export default function Live() { return <Label />; }`,
  "loaders/surroundings.ts": `import { env } from "cloudflare:workers";
    export default async (props, request) => {
      console.log("a line from the site");
      const cached = await (await caches.open("site")).match("http://a.test/");
      return { shop: Deno.env.get("SHOP"), names: Object.keys(env), props, cached };
    };`,
});
const first = await buildOnce(site);
const large = Buffer.from(Array.from({ length: 2_500_000 }, (_, index) => index % 251));
writeFiles(site, {
  ...stampSection("edition-second"),
  ...island("two"),
  "static/gone.txt": "second",
  "static/large.bin": large,
  "static/empty.txt": "",
  "sections/Text.tsx": "export default (props: { addedProp: string }) => <i />;",
});
const second = await buildOnce(site);

async function nextText(socket: TestSocket): Promise<string> {
  const { key, html = "", pushed } = await socket.next();
  return `${key}${pushed ? " pushed" : ""}: ${paragraphs(html)}`;
}

async function islandScript(url: string): Promise<string> {
  const html = await getText(`${url}/live/previews/site/sections/Live.tsx`, READ);
  return /\/_vitrine\/js\/Label[\w.-]+/.exec(html)?.[0] ?? assert.fail(html);
}

for (const liveCode of ["held", "named"] as const) {
  test(`a pushed build runs in every isolate (${liveCode})`, async (t) => {
    const env = { SHOP: "open", VITRINE_CODE_TOKEN: CODE };
    const server = await serveLive(t, first, { liveCode, env, others: [{ liveCode }] });
    const [url, other = ""] = server.urls as [string, string];
    assert.equal(await shown(other), "Hello by edition-first");
    const oldScript = await islandScript(url);
    const { running } = await push(url, second);
    assert.equal(await shown(url), "Hello by edition-second");

    await t.test("whose new scripts an isolate serves before it has followed", async () => {
      assert.match(await getText(other + (await islandScript(url))), /two/);
    });

    await t.test(
      "with its schemas and static files, and the scripts of earlier pages",
      async () => {
        await eventually(async () => assert.equal(await shown(other), "Hello by edition-second"));
        assert.match(await getText(`${other}/live/_meta`), /addedProp/);
        assert.equal(await getText(`${other}/gone.txt`), "second");
        assert.equal(await getText(`${other}/empty.txt`), "");
        assert.ok(
          large.equals(Buffer.from(await (await fetch(`${other}/large.bin`)).arrayBuffer())),
        );
        assert.match(await getText(other + oldScript), /one/);
      },
    );

    await t.test("with the variables, bodies and log of any build, but no code token", async () => {
      const init = { method: "POST", body: '{"a":1}' };
      const response = await fetch(`${url}/live/invoke/site/loaders/surroundings.ts`, init);
      const { shop, names, props } = await response.json();
      assert.deepEqual([shop, props], ["open", { a: 1 }]);
      assert.ok(names.includes("SHOP") && !names.includes("VITRINE_CODE_TOKEN"));
      await eventually(() => assert.match(server.logs(), /a line from the site/));
    });

    await t.test("and takes publishes, which a rollback leaves alone", async () => {
      const newScript = await islandScript(url);
      await put(url, { blocks: { Title: stamp("Edited") } });
      assert.equal(await shown(url), "Edited by edition-second");
      const client = new CodeClient(url, CODE);
      assert.deepEqual(await client.rollBack("deployed"), {
        running: "deployed",
        previous: running,
      });
      await eventually(async () => assert.equal(await shown(url), "Edited by edition-first"));
      const script = await fetch(url + newScript);
      assert.match(`${script.headers.get("content-type")} ${await script.text()}`, /script.*two/s);
      await client.rollBack(running);
      await eventually(async () => assert.equal(await shown(url), "Edited by edition-second"));
    });
  });

  test(`a socket stays open, with its watches and its draft (${liveCode})`, async (t) => {
    const { url } = await serveLive(t, first, { liveCode });
    const socket = await openSocket(url, READ);
    t.after(socket.close);
    socket.send({ key: "d", type: "draft", blocks: { Title: stamp("Draft") } });
    await socket.next();
    socket.send({ key: "w", url: "/live/previews/Home", watch: true });
    assert.equal(await nextText(socket), "w: Draft by edition-first");

    const { running } = await push(url, second);
    assert.equal(await nextText(socket), "w pushed: Draft by edition-second");
    socket.raw.send(
      Buffer.from(JSON.stringify({ key: "d", type: "draft", blocks: {}, reset: true })),
    );
    assert.equal((await socket.next()).ok, true);
    assert.equal(await nextText(socket), "w pushed: Hello by edition-second");
    await put(url, { blocks: { Title: stamp("Edited") } });
    assert.equal(await nextText(socket), "w pushed: Edited by edition-second");

    // A render that is under way is answered by the build that took it.
    const client = new CodeClient(url, CODE);
    socket.send([
      { key: "slow", url: "/live/previews/Title", props: { waitMs: 700 } },
      { key: "d", type: "draft", blocks: { Unused: {} } },
    ]);
    assert.equal((await socket.next()).key, "d");
    await client.rollBack("deployed");
    assert.equal(await nextText(socket), "slow: Edited by edition-second");
    assert.equal(await nextText(socket), "w pushed: Edited by edition-first");
    await client.rollBack(running);
    assert.equal(await nextText(socket), "w pushed: Edited by edition-second");
  });
}

test("a socket that idled on a pushed build still gets publishes and swaps", async (t) => {
  const { url } = await serveLive(t, first);
  await push(url, second);
  const socket = await openSocket(url, READ);
  t.after(socket.close);
  socket.send({ key: "w", url: "/live/previews/Home", watch: true });
  await socket.next();
  // Its line closes within ten seconds.
  await sleep(11_000);
  await put(url, { blocks: { Title: stamp("Edited") } });
  assert.equal(await nextText(socket), "w pushed: Edited by edition-second");
  await push(url, edition(first, "edition-third"));
  assert.equal(await nextText(socket), "w pushed: Edited by edition-third");
});

test("no request or message fails during 21 swaps, and the oldest build is dropped", async (t) => {
  const { url } = await serveLive(t, first);
  const socket = await openSocket(url, READ);
  t.after(socket.close);
  let isSwapping = true;
  const editions = new Set<string>();
  const repeat = async (ask: () => Promise<string>): Promise<void> => {
    while (isSwapping) {
      const text = await ask();
      editions.add(/^(?:k: )?Hello by (\S+)$/.exec(text)?.[1] ?? assert.fail(text));
    }
  };
  const overSocket = (): Promise<string> => {
    socket.send({ key: "k", url: "/live/previews/Title", props: { waitMs: 5 } });
    return nextText(socket);
  };
  const ids: string[] = [];
  const swap = async (): Promise<void> => {
    for (let turn = 0; turn < 21 && isSwapping; turn++) {
      ids.unshift((await push(url, edition(first, `edition-${turn}`))).running);
      assert.equal(await shown(url), `Hello by edition-${turn}`);
    }
  };
  const load = [() => shown(url), () => shown(url), overSocket, overSocket].map(repeat);
  await Promise.all([swap(), ...load].map((work) => work.finally(() => (isSwapping = false))));
  assert.ok(editions.size >= 20, `the load saw ${editions.size} builds`);
  const { builds } = await new CodeClient(url, CODE).list();
  assert.deepEqual(
    builds.map(({ id }) => id),
    ids.slice(0, 20),
  );
});
