// A Worker that runs a bundled site's blocks without the engine.

import "../../worker/site/globals.ts";
// @ts-expect-error the bundler supplies it
import bundled from "vitrine:site";
import { type ComponentType, h } from "preact";
import { renderToString } from "preact-render-to-string";
import { whileRunning } from "../../worker/bridge/fuel.ts";
import {
  activeCall,
  runtime,
  SectionContext,
  type SiteRequest,
  type SiteSection,
} from "../../worker/bridge/site-api.ts";
import { type BundledSite, LOAD, type ManifestEntry } from "../../worker/bundled-site.ts";

export interface Probe {
  key: string;
  props?: object;
  deadlineMs?: number;
  spinMs?: number;
}

export interface Outcome {
  value?: unknown;
  /** The stage that threw, and its message. */
  load?: string;
  run?: string;
  offline?: boolean;
}

const site: BundledSite = bundled;

async function run({ key, props = {} }: Probe, scope: SiteRequest): Promise<Outcome> {
  const kind = key.split("/").find((part) => typeof site.manifest[part] === "object") ?? "";
  const entry = (site.manifest[kind] as Record<string, ManifestEntry> | undefined)?.[key];
  let block: unknown;
  try {
    block = (await (key === "layout" ? site.fresh.routes["/_app"]?.() : entry?.[LOAD]?.()))
      ?.default;
  } catch (error) {
    return { load: (error as Error).message };
  }
  try {
    if (kind !== "sections") return { value: await (block as (props: object) => unknown)(props) };
    const link = (changes: unknown): string => `/deco/render?props=${JSON.stringify(changes)}`;
    const value = { scope, link } as SiteSection;
    const section = h(block as ComponentType, props);
    return { value: renderToString(h(SectionContext.Provider, { value }, section)) };
  } catch (error) {
    return { run: (error as Error).message };
  }
}

export default {
  async fetch(request: Request, env: Record<string, unknown>): Promise<Response> {
    Object.assign(runtime, { env, site: site.build.name, buildId: site.build.id });
    const probe: Probe = await request.json();
    let offline: true | undefined;
    const scope = {
      device: "mobile",
      spinMs: probe.spinMs ?? 5000,
      revision: "r1",
      signal: AbortSignal.timeout(probe.deadlineMs ?? 5000),
      connecting: (fetching) => fetching,
      noteOffline(): void {
        offline = true;
      },
    } as SiteRequest;
    const call = { scope };
    const outcome = await activeCall
      .run(call, () => whileRunning(call, () => run(probe, scope)))
      .catch((error: Error): Outcome => ({ run: error.message }));
    return Response.json({ ...outcome, offline });
  },
};
