import { type Build, buildSite } from "../build/index.ts";
import { fetchFault } from "../network.ts";
import type { Project } from "../project.ts";
import { UserError } from "../user-error.ts";
import { LOOPBACK } from "./port.ts";
import { randomToken, startSiteServer } from "./site-server.ts";
import { StateFolder } from "./state-folder.ts";

const DEFAULT_RENDER_TIMEOUT_MS = 10_000;
const TIMEOUT_MARGIN_MS = 20_000;

/** The production build, running for the length of one command. */
export interface PrivateServer {
  url: string;
  build: Build;
  /** Headers that give read access. */
  access: Record<string, string>;
  /** Longer than any render, so only code that never yields exceeds it. */
  patienceMs: number;
  getJson<T>(path: string): Promise<T>;
}

export async function withPrivateServer<T>(
  { site, name, settings, decofile }: Project,
  use: (server: PrivateServer) => Promise<T>,
): Promise<T> {
  const state = await StateFolder.open(undefined);
  const outDir = state.nextBuildDir();
  const build = await buildSite({ site, name, blocks: decofile.blocks, outDir });
  const token = randomToken();
  const workerd = await startSiteServer({
    buildDir: build.dir,
    stateDir: state.dir,
    settings: { ...settings, VITRINE_TOKEN: token },
    host: LOOPBACK,
    port: 0,
    offline: site.offline,
    dev: false,
    isSupervised: false,
    // The command reports every failure itself.
    log: () => {},
  });

  const { url } = workerd;
  const access = { authorization: `Bearer ${token}` };
  const renderMs = Number(settings.VITRINE_RENDER_TIMEOUT_MS) || DEFAULT_RENDER_TIMEOUT_MS;
  const patienceMs = renderMs + TIMEOUT_MARGIN_MS;
  const getJson = async <Body>(path: string): Promise<Body> => {
    const signal = AbortSignal.timeout(patienceMs);
    const response = await fetch(url + path, { headers: access, signal }).catch((error) => {
      throw new UserError(`${path} was not answered: ${fetchFault(error)}`);
    });
    if (response.ok) return response.json();
    throw new UserError(`${path} answered ${response.status}: ${await response.text()}`);
  };
  try {
    return await use({ url, build, access, patienceMs, getJson });
  } finally {
    await workerd.stop();
    state.close();
  }
}
