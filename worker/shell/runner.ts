// Plain workerd never unloads a Dynamic Worker that has a name. One without lasts as long as
// whoever loaded it, so there each build is held by an object, which ends once it is replaced.

import type { LoadedWorker, Service, ShellContext, ShellEnv } from "./env.ts";
import { runningBuild, shellFor } from "./port.ts";
import { workerCode } from "./worker-code.ts";

const LOOK_EVERY_MS = 1000;

/** These objects share the shell's isolate, and so this. */
let controlOrigin: string | undefined;

/** Marks a request as the shell's own. No visitor can know it. */
export function controlUrl(path: string): string {
  controlOrigin ??= `http://${crypto.randomUUID()}`;
  return controlOrigin + path;
}

export class Runner {
  #entrypoints: { guest: Service; control: Service } | undefined;
  #isHeld = false;

  constructor(
    private readonly state: ShellContext & { id: { name: string } },
    private readonly env: ShellEnv,
  ) {}

  fetch(request: Request): Promise<Response> {
    if (!this.#entrypoints) {
      const worker = this.#load();
      const [guest, control] = [
        worker.getEntrypoint("Guest"),
        worker.getEntrypoint("GuestControl"),
      ];
      this.#entrypoints = { guest, control };
    }
    if (!this.#isHeld) this.state.waitUntil(this.#hold());
    const { guest, control } = this.#entrypoints;
    return (request.url.startsWith(controlUrl("/")) ? control : guest).fetch(request);
  }

  #load(): LoadedWorker {
    return this.env.VITRINE_LOADER.get(null, () =>
      workerCode(shellFor(this.env), this.state, this.state.id.name).catch((error: unknown) => {
        this.#entrypoints = undefined;
        throw error;
      }),
    );
  }

  /** workerd evicts an object that has had nothing to do for ten seconds. */
  async #hold(): Promise<void> {
    this.#isHeld = true;
    const { env, state } = this;
    // In doubt it ends, and the next request loads the build again.
    while ((await runningBuild(env, state).catch(() => null)) === state.id.name) {
      await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
    }
    this.#isHeld = false;
  }
}
