import assert from "node:assert/strict";
import { test } from "node:test";
import { block, PAGE, section, text } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";

const build = await buildSite({
  "sections/Dice.tsx": `
    export const loader = (props) => props;
    export default () => <><samp>{Math.random()}</samp><samp>{Math.random()}</samp></>;`,
});
const site = await startSite({}, build);
const pageWith = (words: string) =>
  block(PAGE, { sections: [section("Dice"), section("Dice"), text(words)] });

test("in parts, a section with random ids is not sent again, and its numbers are its own", async () => {
  const socket = await site.socket();
  const ask = (words: string) =>
    socket.ask(render("a", pageWith(words), { watch: true, parts: true }));
  const first = shown((await ask("one")).parts.map(({ html }) => html).join("")).slice(0, 4);
  assert.equal(new Set(first.filter((number) => +number > 0 && +number < 1)).size, 4);
  const sent = (await ask("two")).parts.filter((part) => typeof part !== "number");
  assert.deepEqual(shown(sent.map(({ html }) => html).join("")), ["two"]);

  const whole = async () => shown((await socket.show(pageWith("one"))).html)[0];
  assert.notEqual(await whole(), await whole());
});
