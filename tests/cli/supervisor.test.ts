// Site code that no guard can stop.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type TestContext, test } from "node:test";
import { WebSocket } from "ws";
import type { MarkSource } from "../../cli/runtime/supervisor/mark.ts";
import { watch } from "../../cli/runtime/supervisor/watch.ts";
import type { Workerd } from "../../cli/runtime/workerd.ts";
import { PreviewClient, type Rendered } from "../../worker/client/index.ts";
import { CODE, push } from "../live-code/support.ts";
import { paragraphs, put, READ, TOKENS } from "../publishing/support/api.ts";
import { getText } from "../support/client.ts";
import { type RunningCommand, startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { blockFiles, page, text, writeFiles, writeSite } from "../support/temp-site.ts";

const ENDLESS = `${"a".repeat(60)}!`;
const TEST = "const test = (text) => String(/^(a+)+$/.test(text));";
const section = (name: string, props = {}): object => ({
  __resolveType: `site/sections/${name}.tsx`,
  ...props,
});

const site = writeSite(
  {
    "sections/Pattern.tsx": `${TEST} export default ({ text }) => <p>{test(text)}</p>;`,
    "sections/Search.tsx": `${TEST}
      export async function loader(_, request) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        return { found: test(new URL(request.url).searchParams.get("q")) };
      }
      export default ({ found }) => <p>{found}</p>;`,
    "sections/Patient.tsx": `
      export const loader = () => new Promise((resolve) => setTimeout(resolve, 100, {}));
      export default () => <p>patient</p>;`,
    "sections/Eager.tsx": `${TEST}
      export async function loader({ text }) {
        for (const turn of [1, 2, 3]) await turn;
        return { found: test(text) };
      }
      export default ({ found }) => <p>{found}</p>;`,
    "sections/Late.tsx": `${TEST}
      export async function loader({ text }) {
        await scheduler.wait(2000);
        return { found: test(text) };
      }
      export default ({ found }) => <p>{found}</p>;`,
    "sections/Heavy.tsx": `export default function Heavy() {
      for (const start = Date.now(); Date.now() - start < 150; );
      return <p>heavy</p>;
    }`,
    // It never ends, so that the supervisor cannot look too late.
    "sections/Hog.tsx": `${TEST} export default function Hog() {
      const kept = Array.from({ length: 400 }, () => new Uint8Array(5e6).fill(1));
      return <p>{test("${ENDLESS}")} {kept.length}</p>;
    }`,
  },
  {
    Home: page("/", text("before"), { __resolveType: "Slow" }, text("after")),
    Slow: section("Pattern", { text: ENDLESS }),
    Search: page("/search", section("Search"), section("Patient")),
    Eager: page("/eager", ...["a", ENDLESS, "b"].map((text) => section("Eager", { text }))),
    Late: page("/late", section("Late", { text: ENDLESS }), text("after")),
    Heavy: page("/heavy", section("Heavy")),
    Hog: page("/hog", section("Hog"), text("after")),
  },
);

/** Loading a pushed build keeps workerd silent too, and for long on a busy machine. */
const PUSHING = { VITRINE_CODE_TOKEN: CODE, VITRINE_STALL_TIMEOUT_MS: "5000" };

async function start(t: TestContext, command: "dev" | "serve", more = {}, args: string[] = []) {
  const env = { ...TOKENS, VITRINE_STALL_TIMEOUT_MS: "2000", ...more };
  const server = await startServer(command, site, { env, args });
  t.after(server.kill);
  return server;
}

function restarts(server: RunningCommand): string[] {
  return server.logs().match(/.*is being restarted.*/g) ?? [];
}

/** Asks for a page that ends the server, then for the same page of the next one. */
async function afterRestart(server: RunningCommand, path: string): Promise<string> {
  await assert.rejects(fetch(server.url + path));
  await eventually(() => getText(`${server.url}/health`));
  return getText(server.url + path);
}

test("serve restarts, keeps its publishes, and refuses only the call that stalled", async (t) => {
  const server = await start(t, "serve");
  await put(server.url, { blocks: { Kept: page("/kept", text("kept")) } });
  const html = await afterRestart(server, "/");
  assert.deepEqual(paragraphs(html), ["before", "after"]);
  assert.match(html, /data-error="timeout"/);
  const { code, block, message } = JSON.parse(restarts(server)[0] ?? "");
  assert.deepEqual([code, block], ["timeout", "Slow"]);
  assert.match(message, /did not answer for \d+ s while it ran site\/sections\/Pattern\.tsx/);
  assert.match(await getText(`${server.url}/kept`), /kept/);
  assert.match(await getText(`${server.url}/live/previews/Slow`, READ), /stalled the server/);
  await put(server.url, { blocks: { Slow: section("Pattern", { text: "aa" }) } });
  assert.deepEqual(paragraphs(await getText(server.url)), ["before", "true", "after"]);
  assert.equal(restarts(server).length, 1);

  await t.test(
    "a loader that read its request is refused for that URL, and then for all",
    async () => {
      assert.deepEqual(paragraphs(await afterRestart(server, `/search?q=${ENDLESS}`)), ["patient"]);
      assert.match(restarts(server)[1] ?? "", /Search\.tsx/);
      assert.deepEqual(paragraphs(await getText(`${server.url}/search?q=a`)), ["true", "patient"]);
      await afterRestart(server, `/search?q=a${ENDLESS}`);
      assert.deepEqual(paragraphs(await getText(`${server.url}/search?q=aa${ENDLESS}`)), [
        "patient",
      ]);
    },
  );
  await t.test("of loaders that take turns, the one that stalled is refused", async () => {
    assert.deepEqual(paragraphs(await afterRestart(server, "/eager")), ["true", "false"]);
  });
  await t.test("so is one that stalled after a long wait of an unknown kind", async () => {
    assert.deepEqual(paragraphs(await afterRestart(server, "/late")), ["after"]);
  });
  assert.equal((await server.stop()).status, 0);
});

test("dev names the block from printed marks, and a reconnecting client does not loop", async (t) => {
  const server = await start(t, "dev", { VITRINE_MARKS: "print" });
  const client = new PreviewClient({ origin: server.url, WebSocket });
  t.after(() => client.close());
  const { errors } = await new Promise<Rendered>((resolve) =>
    client.watch("home", { url: "/live/previews/Home" }, resolve),
  );
  assert.deepEqual([errors.length, errors[0]?.code, errors[0]?.block], [1, "timeout", "Slow"]);
  assert.equal(restarts(server).length, 1);
  assert.match(server.logs(), /\[timeout\] Slow: workerd did not answer.*Pattern\.tsx/);
  assert.doesNotMatch(server.logs(), /vitrine-mark/);
});

test("dev keeps what was saved, before a stall and during one", async (t) => {
  const pattern = (label: string) => ({
    "sections/Pattern.tsx": `${TEST} export default ({ text }) => {
      console.log("testing", text);
      return <p>${label} {test(text)}</p>;
    };`,
  });
  const slow = (text: string) => ({ Slow: section("Pattern", { text }) });
  const edited = writeSite(pattern("built"), {
    Home: page("/", { __resolveType: "Slow" }),
    ...slow("a"),
  });
  const server = await startServer("dev", edited, { env: { VITRINE_STALL_TIMEOUT_MS: "2000" } });
  t.after(server.kill);
  const shows = (expected: string) =>
    eventually(async () => assert.deepEqual(paragraphs(await getText(server.url)), [expected]));
  writeFiles(edited, pattern("saved"));
  await shows("saved true");
  writeFiles(edited, blockFiles(slow(ENDLESS)));
  await eventually(() => assert.match(server.logs(), /Published Slow/));

  const stalled = assert.rejects(fetch(server.url));
  await eventually(() => assert.ok(server.logs().includes(`testing ${ENDLESS}`)));
  writeFiles(edited, blockFiles(slow("b")));
  await stalled;
  await shows("saved false");
  assert.match(restarts(server).join(), /Slow: .*Pattern\.tsx/);

  writeFiles(edited, blockFiles(slow(ENDLESS)));
  await eventually(async () => assert.match(await getText(server.url), /stalled the server/));
  writeFiles(edited, { "sections/Pattern.tsx": "export default () => <p>fixed</p>;" });
  await shows("fixed");
  assert.equal(restarts(server).length, 1);
});

test("a long queue of healthy requests gets no section refused", async (t) => {
  const server = await start(t, "serve", { VITRINE_CACHES: "off" });
  await getText(`${server.url}/heavy`);
  await Promise.allSettled(
    Array.from({ length: 100 }, (_, n) => fetch(`${server.url}/heavy?${n}`)),
  );
  const html = await eventually(() => getText(`${server.url}/heavy`));
  assert.deepEqual(paragraphs(html), ["heavy"]);
  assert.doesNotMatch(restarts(server).join(), /Heavy/);
});

test("a section that takes too much memory is named and refused", async (t) => {
  const env = { VITRINE_MEMORY_LIMIT_MB: "400", VITRINE_STALL_TIMEOUT_MS: "off" };
  const server = await start(t, "serve", env);
  const html = await afterRestart(server, "/hog");
  assert.deepEqual(paragraphs(html), ["after"]);
  assert.match(html, /data-error="too_large"/);
  assert.match(restarts(server).join(), /took \d+ MB of memory while it ran site\/sections\/Hog/);
});

test("memory is watched while a mark is searched for", { timeout: 30_000 }, async (t) => {
  const silent = `const server = net.createServer().listen(0, "127.0.0.1", () =>
      console.log(String(server.address().port)));
    process.stdin.on("data", () => { globalThis.kept = Buffer.alloc(3e8, 1); });`;
  const child = spawn(process.execPath, ["--input-type=commonjs", "--eval", silent]);
  t.after(() => child.kill("SIGKILL"));
  const url = `http://127.0.0.1:${Number((await once(child.stdout, "data"))[0])}`;
  const workerd = { pid: child.pid, url, exited: once(child, "exit").then(String) } as Workerd;
  const read = t.mock.fn<MarkSource["read"]>(async () => undefined);
  read.mock.mockImplementationOnce(() => new Promise(() => child.stdin.write("grow")));
  const marks = { setting: "", takes: () => false, read };
  const fault = await watch(workerd, { stallMs: 60_000, memoryBytes: 2e8 }, marks);
  assert.equal(typeof fault === "string" ? fault : fault.cause, "memory");
});

test("a pushed build that stalls is named and refused too", async (t) => {
  const server = await start(t, "serve", PUSHING, ["--live-code"]);
  await put(server.url, { blocks: { Home: page("/", text("fine")) } });
  const other = `${TEST} export default ({ text }) => <p>pushed {test(text)}</p>;`;
  await push(server.url, await buildOnce(writeSite({ "sections/Pattern.tsx": other })));
  await put(server.url, { blocks: { Home: page("/", { __resolveType: "Slow" }, text("after")) } });
  assert.deepEqual(paragraphs(await afterRestart(server, "/")), ["after"]);
  assert.match(restarts(server).join(), /Pattern\.tsx.*Slow/);
});

test("a build that stalls in its trial does not run, and the push says where to look", async (t) => {
  const env = { VITRINE_CODE_TOKEN: CODE };
  const server = await start(t, "serve", PUSHING, ["--live-code"]);
  await put(server.url, { blocks: { Home: page("/", text(ENDLESS)) } });
  const stalling = writeSite({
    "sections/Text.tsx": `${TEST} export default ({ text }) => <p>{test(text)}</p>;`,
  });
  const args = ["push", stalling, "--code", "--offline", "--url", server.url];
  assert.match((await vitrine(args, { env })).stderr, /If this build stalled the server/);
  assert.deepEqual(paragraphs(await eventually(() => getText(server.url))), [ENDLESS]);
  assert.match(restarts(server).join(), /Text\.tsx/);
  assert.match(
    (await vitrine(args, { env })).stderr,
    /breaks site\/sections\/Text\.tsx: .*stalled/,
  );
});

test("a limit that cannot be read, or that no server could keep, ends the command", async () => {
  for (const [limit, cause] of [
    ["lots", /VITRINE_MEMORY_LIMIT_MB must be a whole number/],
    ["1", /took \d+ MB of memory as soon as it had started/],
  ] as const) {
    const env = { VITRINE_MEMORY_LIMIT_MB: limit };
    const { status, stderr } = await vitrine(["serve", site, "--offline", "--port", "0"], { env });
    assert.equal(status, 1);
    assert.match(stderr, cause);
  }
});
