// The real Worker with its STORE binding behind a switch and a meter, and a stand-in for KV.
// A test steers it by posting to /__rig.

import worker, * as built from "built-worker";

export { Gateway } from "built-worker";

type Fault = "none" | "throws" | "hangs" | "loses-reply";

export interface RigCommand {
  fault?: Fault;
  kv?: Record<string, string>;
  /** Runs in the Store object's database, without the engine. */
  sql?: string;
}

export interface RigReading {
  /** Bytes to and from the Store since the last reading. */
  sent: number;
  received: number;
  /** The keys read from KV since the last reading. */
  kvReads: string[];
  rows: Record<string, unknown>[];
  databaseBytes: number;
}

let fault: Fault = "none";
let isSteered = false;
let meter = { sent: 0, received: 0, kvReads: [] as string[] };
const kv = new Map<string, string>();
const riggedEnvs = new WeakMap();

async function callStore(stub, url: string, init: { body: Uint8Array }): Promise<Response> {
  if (fault === "throws") throw new Error("Network connection lost.");
  while (fault === "hangs") await new Promise((resolve) => setTimeout(resolve, 50));
  meter.sent += init.body.length;
  const response = await stub.fetch(url, init);
  const body = await response.arrayBuffer();
  meter.received += body.byteLength;
  if (fault === "loses-reply" && new TextDecoder().decode(init.body).startsWith('{"commit"')) {
    fault = "none";
    throw new Error("Network connection lost.");
  }
  return new Response(body, response);
}

const unused = () => Promise.reject(new Error("the engine only reads KV"));

function rigged(env) {
  if (riggedEnvs.has(env)) return riggedEnvs.get(env);
  const STORE = {
    idFromName: (name: string) => env.STORE.idFromName(name),
    get: (id) => ({ fetch: (url, init) => callStore(env.STORE.get(id), url, init) }),
  };
  const get = async (key: string) => {
    meter.kvReads.push(key);
    return kv.has(key) ? new TextEncoder().encode(kv.get(key)).buffer : null;
  };
  const DECO_KV = { get, getWithMetadata: unused, put: unused, list: unused, delete: unused };
  riggedEnvs.set(env, { ...env, STORE, DECO_KV });
  return riggedEnvs.get(env);
}

async function steer(command: RigCommand, env): Promise<Response> {
  isSteered = true;
  fault = command.fault ?? fault;
  for (const [key, value] of Object.entries(command.kv ?? {})) kv.set(key, value);
  const reading = meter;
  meter = { sent: 0, received: 0, kvReads: [] };
  if (!command.sql) return Response.json(reading);
  const store = env.STORE.get(env.STORE.idFromName("site"));
  const response = await store.fetch("http://store/sql", { method: "POST", body: command.sql });
  return Response.json({ ...reading, ...(await response.json()) });
}

export class Store extends built.Store {
  #sql;

  constructor(state, env) {
    super(state, rigged(env));
    this.#sql = state.storage.sql;
  }

  async fetch(request: Request): Promise<Response> {
    if (request.url !== "http://store/sql") return super.fetch(request);
    const rows = this.#sql.exec(await request.text()).toArray();
    return Response.json({ rows, databaseBytes: this.#sql.databaseSize });
  }
}

export class Channel extends built.Channel {
  constructor(state, env) {
    super(state, rigged(env));
  }
}

export default {
  async fetch(request: Request, env, context): Promise<Response> {
    if (request.url.endsWith("/__rig")) return steer(await request.json(), env);
    // The runner's health check would make the engine load before the test has set the scene.
    if (env.RIG_WAITS && !isSteered) return new Response("waiting");
    return worker.fetch(request, rigged(env), context);
  },
};
