// workerd's inspector, for memory and CPU profiles.

import { once } from "node:events";
import type { Profiler, Runtime } from "node:inspector";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import type { Server } from "./server.ts";

export interface Memory {
  /** The size of every `WebAssembly.Memory` in the isolate. It never shrinks, so it is the peak. */
  wasm: number;
  /** V8's used heap, the embedder's, and the array buffers and strings that lie outside them. */
  heap: number;
  total: number;
}

interface HeapUsage {
  usedSize: number;
  embedderHeapUsedSize: number;
  backingStorageSize: number;
}

type Evaluated = Runtime.EvaluateReturnType;

const SAMPLING_MICROSECONDS = 200;
const objectGroup = "bench";

export class Inspector {
  readonly #waiting = new Map<number, (message: { result?: unknown; error?: Error }) => void>();
  #calls = 0;
  #contextId: number | undefined;

  private constructor(
    private readonly server: Server,
    private readonly socket: WebSocket,
  ) {
    socket.on("error", () => {});
    socket.on("close", () => {
      for (const settle of this.#waiting.values()) settle({ error: new Error("workerd has gone") });
    });
    socket.on("message", (data) => {
      const { id, method, params, ...outcome } = JSON.parse(String(data));
      if (method === "Runtime.executionContextCreated") this.#contextId = params.context.id;
      this.#waiting.get(id)?.(outcome);
      this.#waiting.delete(id);
    });
  }

  /** The connection ends with the server. */
  static async attach(server: Server): Promise<Inspector> {
    const inspector = new Inspector(server, new WebSocket(server.inspectorUrl));
    await once(inspector.socket, "open");
    await inspector.#call("Runtime.enable");
    // Left on, it would keep every line that the Worker logs, and count towards the heap.
    await inspector.#call("Runtime.disable");
    return inspector;
  }

  #call<T>(method: string, params: object = {}): Promise<T> {
    const id = ++this.#calls;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, ({ result, error }) =>
        error ? reject(new Error(`${method}: ${error.message}`)) : resolve(result as T),
      );
      this.socket.send(JSON.stringify({ id, method, params }), (error) => error && reject(error));
    });
  }

  /** As it stands, garbage included. Unlike `memory`, this causes no collection. */
  async heap(): Promise<number> {
    const usage = await this.#call<HeapUsage>("Runtime.getHeapUsage");
    return usage.usedSize + usage.embedderHeapUsedSize + usage.backingStorageSize;
  }

  /** The heap is read first, since finding the Wasm memories collects it. */
  async memory(): Promise<Memory> {
    const heap = await this.heap();
    const wasm = await this.#wasmBytes();
    return { wasm, heap, total: wasm + heap };
  }

  async liveMemory(): Promise<Memory> {
    await this.#call("Runtime.discardConsoleEntries");
    // The platform's objects are freed only by the collection after the one that finds them dead.
    for (let pass = 0; pass < 2; pass += 1) await this.#collect();
    return this.memory();
  }

  /** workerd runs the collection when it next handles a request. */
  async #collect(): Promise<void> {
    const collected = this.#call("HeapProfiler.collectGarbage").then(() => true);
    while (!(await Promise.race([collected, sleep(20)]))) {
      await (await fetch(`${this.server.url}/health`)).text();
    }
  }

  async #wasmBytes(): Promise<number> {
    const prototype = await this.#call<Evaluated>("Runtime.evaluate", {
      expression: "WebAssembly.Memory.prototype",
      contextId: this.#contextId,
      objectGroup,
    });
    const { objects } = await this.#call<Runtime.QueryObjectsReturnType>("Runtime.queryObjects", {
      prototypeObjectId: prototype.result.objectId,
      objectGroup,
    });
    const { result } = await this.#call<Evaluated>("Runtime.callFunctionOn", {
      objectId: objects.objectId,
      functionDeclaration:
        "function () { return this.reduce((n, m) => n + m.buffer.byteLength, 0) }",
      returnByValue: true,
    });
    await this.#call("Runtime.releaseObjectGroup", { objectGroup });
    if (!(result.value > 0)) throw new Error("the inspector found no WebAssembly.Memory");
    return result.value;
  }

  async profile(work: () => Promise<unknown>): Promise<Profiler.Profile> {
    await this.#call("Profiler.enable");
    await this.#call("Profiler.setSamplingInterval", { interval: SAMPLING_MICROSECONDS });
    await this.#call("Profiler.start");
    await work();
    return (await this.#call<Profiler.StopReturnType>("Profiler.stop")).profile;
  }
}
