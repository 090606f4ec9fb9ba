// A site whose sections show which build drew them, and servers that accept builds of it.

import type { TestContext } from "node:test";
import { CodeClient, type Receipt } from "../../cli/code/client.ts";
import { packBuild } from "../../cli/code/parcel.ts";
import { serve } from "../publishing/support/api.ts";
import { editedBuild } from "../support/edited-build.ts";
import type { RunningBuild, StartOptions } from "../support/prebuilt.ts";
import { type Files, page, writeSite } from "../support/temp-site.ts";

export const CODE = "code-71d20be4c3";
export const FIRST = "edition-first";

export const stamp = (text: string, waitMs = 0): object => ({
  __resolveType: "site/sections/Stamp.tsx",
  text,
  waitMs,
});

export function stampSection(edition: string): Files {
  return {
    "sections/Stamp.tsx": `
      export async function loader(props: { text: string; waitMs: number }) {
        if (props.waitMs) await new Promise((resolve) => setTimeout(resolve, props.waitMs));
        return props;
      }
      export default function Stamp({ text }) { return <p>{text} by ${edition}</p>; }`,
  };
}

export function writeStampSite(files: Files = {}): string {
  const blocks = { Home: page("/", { __resolveType: "Title" }), Title: stamp("Hello") };
  return writeSite({ ...stampSection(FIRST), ...files }, blocks);
}

export function edition(firstBuild: string, name: string): string {
  return editedBuild(firstBuild, (code) => code.replaceAll(FIRST, name));
}

export function serveLive(
  t: TestContext,
  build: string,
  options: StartOptions = {},
): Promise<RunningBuild> {
  const env = { VITRINE_CODE_TOKEN: CODE, ...options.env };
  return serve(t, build, { liveCode: "held", ...options, env });
}

export async function push(url: string, build: string, options = {}): Promise<Receipt> {
  const [client, parcel] = [new CodeClient(url, CODE), await packBuild(build)];
  await client.upload(parcel);
  return client.run(parcel, options);
}
