import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { before, describe, test } from "node:test";
import type { Finding } from "../../cli/check/finding.ts";
import { variantsOf } from "../../cli/check/render-plan.ts";
import { vitrine } from "../support/command.ts";
import { type Files, page, SITE_BLOCK, text, writeSite } from "../support/temp-site.ts";

const ref = (id: string): object => ({ __resolveType: id });
const picky = (mode: string): object => ({ __resolveType: "site/sections/Picky.tsx", mode });
const variant = (matcher: string, value: object): object => ({
  rule: ref(`website/matchers/${matcher}.ts`),
  value,
});

const api = createServer((_, reply) => reply.end("{}")).unref();
await once(api.listen(0, "127.0.0.1"), "listening");
/** Our own server, spelled so that --offline takes it for a remote one. */
const API_URL = `http://[::ffff:127.0.0.1]:${(api.address() as AddressInfo).port}/`;

const FILES: Files = {
  "sections/Picky.tsx": `
    import { useDevice } from "@deco/deco/hooks";
    export default function Picky({ mode }: { mode: "fine" | "throw" | "phone" }) {
      if (mode === "throw") throw new Error("hidden variant");
      if (mode === "phone" && useDevice() === "mobile") throw new Error("phones only");
      return <p>fine</p>;
    }`,
  "sections/List.tsx": `export default ({ items }: { items: string[] }) => <p>{items.join()}</p>`,
  "sections/Code.tsx": `export default ({ json }: { json: string }) => <p>{JSON.parse(json).a}</p>`,
  "loaders/strict.ts": `export default () => { throw new Error("bad id"); }`,
  "loaders/remote.ts": `export default async () => (await fetch("${API_URL}")).text()`,
  "sections/Remote.tsx": `
    export const loader = async () => (await fetch("${API_URL}")).json();
    export default () => <p>remote</p>`,
};

describe("check on a faulty site", () => {
  let findings: Finding[];
  let status: number | null;
  const about = (subject: string): string[] =>
    findings
      .filter(({ block, file }) => block === subject || file === subject)
      .map(({ severity, code, path }) => [severity, code, path].filter(Boolean).join(" "));

  before(async () => {
    const flag = {
      __resolveType: "website/flags/multivariate/section.ts",
      variants: [variant("never", picky("throw")), variant("always", picky("fine"))],
    };
    const site = writeSite(
      { ...FILES, "sections/Bad.tsx": "export default <", ".deco/blocks/Torn.json": '{"a":' },
      {
        Flagged: page("/flag", flag),
        Phone: page("/phone", picky("phone")),
        Gone: page("/gone", text("a"), ref("site/sections/Gone.tsx")),
        Looping: page("/loop", ref("Loop")),
        Loop: ref("Loop"),
        Typed: page("/typed", text(5), text(ref("Words")), ref("site/sections/Text.tsx")),
        Words: { __resolveType: "resolved", data: "words" },
        Online: page("/online", ref("site/sections/Remote.tsx")),
        Mixed: page("/mixed", ref("site/sections/Remote.tsx"), picky("throw")),
        Loaded: page("/loaded", text(ref("site/loaders/remote.ts")), text(ref("Strict"))),
        Strict: ref("site/loaders/strict.ts"),
        Spare: text("spare"),
      },
    );
    const outcome = await vitrine(["check", site, "--offline", "--json"]);
    assert.notEqual(outcome.stdout, "", outcome.stderr);
    ({ findings } = JSON.parse(outcome.stdout));
    status = outcome.status;
  });

  test("exits with 1", () => assert.equal(status, 1));

  test("renders every variant and both devices", () => {
    assert.deepEqual(about("Flagged"), ["error render_failed sections.0.variants.0.value"]);
    const phone = findings.find(({ block }) => block === "Phone");
    assert.deepEqual(phone?.renders, ["Phone (mobile)"]);
    assert.equal(phone?.file, ".deco/blocks/Phone.json");
  });

  test("reports a dangling reference, a cycle and a broken file once each", () => {
    assert.deepEqual(about("Gone"), ["error dangling sections.1"]);
    assert.deepEqual([...about("Loop"), ...about("Looping")], ["error cycle"]);
    assert.deepEqual(about("Torn"), ["error unreadable", "warning unused"]);
    assert.deepEqual(about("sections/Bad.tsx"), ["error module_failed"]);
  });

  test("warns of unused blocks and of props that break the schema", () => {
    assert.deepEqual(about("Spare"), ["warning unused"]);
    assert.deepEqual(about("Typed"), [
      "warning schema sections.0.text",
      "warning schema sections.2.text",
    ]);
  });

  test("does not blame the site for sample props or for --offline", () => {
    assert.deepEqual(about("sections/List.tsx"), []);
    assert.deepEqual(about("sections/Code.tsx"), ["warning render_failed"]);
    assert.deepEqual(about("Online"), ["offline loader_failed sections.0"]);
  });

  test("finds a real failure beside one that comes from --offline", () => {
    assert.deepEqual(about("Mixed").sort(), [
      "error render_failed sections.1",
      "offline loader_failed sections.0",
    ]);
    assert.deepEqual(about("Strict"), ["error loader_failed"]);
  });
});

test("warnings and offline failures pass, except with --strict", async () => {
  const site = writeSite(FILES, { Online: page("/", ref("site/sections/Remote.tsx")) });
  const { status, stdout } = await vitrine(["check", site, "--offline"]);
  assert.equal(status, 0, stdout);
  assert.match(stdout, /only from --offline.*\.deco\/blocks\/Online\.json at sections\.0/s);
  assert.match(stdout, /Checked 5 section modules and 2 blocks in 12 renders: 0 errors/);
  assert.equal((await vitrine(["check", site, "--offline", "--strict"])).status, 1);
});

test("a module that breaks the layout is one finding, not one for each render", async () => {
  const site = writeSite({
    "routes/_app.tsx": `import Theme from "../Theme.tsx"; export default () => <Theme />;`,
    "Theme.tsx": "export default <",
  });
  const { findings } = JSON.parse((await vitrine(["check", site, "--offline", "--json"])).stdout);
  assert.deepEqual(
    findings.map(({ code, file }: Finding) => [code, file]),
    [["module_failed", "Theme.tsx"]],
  );
});

test("a page that no route leads to is reported", async () => {
  const site = writeSite({}, { site: { ...SITE_BLOCK, routes: [] }, Home: page("/", text("a")) });
  const { stdout } = await vitrine(["check", site, "--offline"]);
  assert.match(stdout, /unrouted: .*\n +\.deco\/blocks\/Home\.json at path/);
});

test("a page that answers 404 by its own choice is not taken for unrouted", async () => {
  const search = `export const loader = (_props, _request, ctx) => { ctx.response.status = 404; return {}; };
    export default () => <p>No results</p>`;
  const site = writeSite(
    { "sections/Search.tsx": search },
    { Search: page("/search", ref("site/sections/Search.tsx")) },
  );
  const { stdout } = await vitrine(["check", site, "--offline", "--json"]);
  assert.deepEqual(JSON.parse(stdout).findings, []);
});

test("a nested variant also forces the variant around it", () => {
  const variants = (...matchers: string[]) => matchers.map((matcher) => ({ matcher, label: "" }));
  const plan = variantsOf([
    { path: "", variants: variants("a", "b") },
    { path: "variants.1.value.0", variants: variants("c") },
  ]);
  assert.deepEqual(
    plan.map(({ overrides }) => overrides.join(" ")),
    ["a=1", "a=0 b=1", "a=0 b=1 c=1"],
  );
});
