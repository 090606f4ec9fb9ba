// `Loader` of src/code/mod.rs: what the engine needs of the platform to be a shell.

import { engineFor } from "../bridge/engine.ts";
import type { Env, EventContext } from "../bridge/env.ts";
import type { Instance } from "../bridge/instance.ts";
import { orThrow } from "../bridge/outcome.ts";
import { callStore, LEDGER_OF_BUILDS } from "../bridge/platform.ts";
import type { ShellContext, ShellEnv } from "./env.ts";
import { openFile } from "./files.ts";
import { sha256 } from "./sha256.ts";
import { workerCode } from "./worker-code.ts";

class ShellPort {
  readonly sha256 = sha256;

  constructor(private readonly engine: Instance) {}

  callLedger(
    name: string,
    location: string | undefined,
    message: Uint8Array<ArrayBuffer>,
  ): Promise<Response> {
    return callStore(this.engine.env, name, location, message, LEDGER_OF_BUILDS);
  }

  openFile(name: string): Promise<Response> {
    return openFile(this.engine, this.engine.context as ShellContext, name);
  }

  /** In a Worker without a name, which ends with this request. */
  async tryBuild(build: string, origin: string): Promise<string> {
    const { engine } = this;
    const code = await workerCode(engine, engine.context as ShellContext, build);
    const worker = (engine.env as ShellEnv).VITRINE_LOADER.get(null, async () => code);
    const init = { method: "POST", body: origin };
    const response = await worker.getEntrypoint("GuestControl").fetch("http://build/try", init);
    if (!response.ok) throw new Error(await response.text());
    return response.text();
  }
}

let opened: Instance | undefined;

/** For the start of an event, as `engineFor` is. */
export function shellFor(env: Env): Instance {
  const engine = engineFor(env);
  if (engine !== opened) engine.enter(undefined, (wasm) => wasm.codeOpen(new ShellPort(engine)));
  opened = engine;
  return engine;
}

/** A pushed build's id, or null for the deployed one. */
export async function runningBuild(
  env: Env,
  context: EventContext,
  { isNews = false } = {},
): Promise<string | null> {
  return orThrow(await shellFor(env).run(context, (wasm) => wasm.codeRunning(isNews)));
}
