// Writes workerd's configuration, in Cap'n Proto's text format.

import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { EVAL_BINDING } from "../../worker/dev/contract.ts";
import {
  ASSETS_BINDING,
  ASSETS_FOLDER,
  CHANNEL,
  COMPATIBILITY_DATE,
  COMPATIBILITY_FLAGS,
  INFO_FILE,
  KV_BINDING,
  LOADER_BINDING,
  RUNNER,
  STORE,
  WASM_FILE,
  WORKER_FILE,
} from "../build/layout.ts";
import { portablePath } from "../paths.ts";
import type { Settings } from "../settings.ts";

export interface WorkerSpec {
  buildDir: string;
  /** Lets it compile code as it runs, for the patches of `dev`. */
  canEval?: boolean;
  settings: Settings;
  host: string;
  /** 0 takes a free port. */
  port: number;
  /**
   * Accepts pushed builds. "held" frees each once it is replaced; "named" loads them as on
   * Cloudflare, and workerd then keeps every one.
   */
  liveCode?: "held" | "named";
}

export interface WorkerdSpec {
  /** Each runs in its own isolate, on its own port. All use the Store of the first. */
  workers: [WorkerSpec, ...WorkerSpec[]];
  stateDir: string;
  offline: boolean;
  /** Keeps it out of the reach of Ctrl+C, for a command that still needs it as it stops. */
  isDetached?: boolean;
}

/** Object ids derive from these, and folders are named by them. A change loses stored data. */
export const STORE_KEY = "vitrine-store";
export const CHANNEL_KEY = "vitrine-channel";
export const RUNNER_KEY = "vitrine-runner";

const BINDING_NAMES = [
  ASSETS_BINDING,
  KV_BINDING,
  LOADER_BINDING,
  STORE.binding,
  CHANNEL.binding,
  RUNNER.binding,
];

/** workerd's Cache API rejects every call without a service. This one keeps nothing. */
const EMPTY_CACHE = `export default {
  async fetch(request) {
    await request.body?.pipeTo(new WritableStream());
    const status = { GET: 504, PUT: 204 }[request.method] ?? 404;
    return new Response(null, { status, headers: { "cf-cache-status": "MISS" } });
  },
};`;

const quote = (text: string): string => JSON.stringify(text);
const list = (items: string[]): string => `[${items.join(",\n")}]`;

export function workerId(index: number): string {
  return `worker-${index}`;
}

/** The text names each setting. Their values travel in `env`, so that none reaches the disk. */
export function workerdConfig(
  spec: WorkerdSpec,
  configDir: string,
): { text: string; env: Record<string, string> } {
  const env: Record<string, string> = {};
  const services = spec.workers.flatMap((worker, index) => {
    const settings = Object.entries(worker.settings)
      .filter(([name]) => !BINDING_NAMES.includes(name))
      .map(([name, value], position) => {
        // Under its own name, a setting such as LD_PRELOAD would act on workerd itself.
        const carrier = `VITRINE_SETTING_${index}_${position}`;
        env[carrier] = value;
        return `(name = ${quote(name)}, fromEnvironment = "${carrier}")`;
      });
    if (worker.canEval) settings.push(`(name = "${EVAL_BINDING}", unsafeEval = void)`);
    const assets = quote(join(worker.buildDir, ASSETS_FOLDER));
    return [
      workerService(worker, index, settings, configDir),
      `(name = "assets-${index}", disk = (path = ${assets}))`,
    ];
  });
  const state = `(name = "state", disk = (path = ${quote(spec.stateDir)}, writable = true))`;
  const cache = `(name = "cache", worker = (
    modules = [(name = "cache.js", esModule = ${quote(EMPTY_CACHE)})],
    compatibilityDate = "${COMPATIBILITY_DATE}"))`;
  // Builds with one engine would share its compiled module, to which each load adds code for good.
  const v8Flags = spec.workers.some(({ liveCode }) => liveCode)
    ? ["--no-wasm-native-module-cache"]
    : [];
  const text = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  v8Flags = ${list(v8Flags.map(quote))},
  services = ${list([...services, state, cache, networkService(spec.offline)])},
  sockets = ${list(spec.workers.map(socket))}
);`;
  return { text, env };
}

function workerService(
  worker: WorkerSpec,
  index: number,
  settings: string[],
  configDir: string,
): string {
  const module = (name: string, kind: string): string => {
    const path = portablePath(configDir, join(worker.buildDir, name));
    return `(name = "${name}", ${kind} = embed ${quote(path)})`;
  };
  const namespace = (className: string, key: string): string =>
    `(className = "${className}", uniqueKey = "${key}", enableSql = true)`;
  const binding = ({ binding, className }: typeof STORE, owner: number): string =>
    `(name = "${binding}", durableObjectNamespace = ` +
    `(className = "${className}", serviceName = "${workerId(owner)}"))`;

  const namespaces = [namespace(CHANNEL.className, `${CHANNEL_KEY}-${index}`)];
  if (index === 0) namespaces.push(namespace(STORE.className, STORE_KEY));
  const assets = `(name = "${ASSETS_BINDING}", service = "assets-${index}")`;
  const bindings = [binding(STORE, 0), binding(CHANNEL, index), assets, ...settings];
  if (worker.liveCode) bindings.push(`(name = "${LOADER_BINDING}", workerLoader = ())`);
  if (worker.liveCode === "held") {
    namespaces.push(namespace(RUNNER.className, `${RUNNER_KEY}-${index}`));
    bindings.push(binding(RUNNER, index));
  }
  return `(name = "${workerId(index)}", worker = (
    modules = ${list([module(WORKER_FILE, "esModule"), module(WASM_FILE, "wasm"), module(INFO_FILE, "text")])},
    compatibilityDate = "${COMPATIBILITY_DATE}",
    compatibilityFlags = ${list(COMPATIBILITY_FLAGS.map(quote))},
    durableObjectNamespaces = ${list(namespaces)},
    cacheApiOutbound = "cache",
    durableObjectStorage = (localDisk = "state"),
    bindings = ${list(bindings)}
  ))`;
}

function networkService(offline: boolean): string {
  // Sites call services of their own network. Link-local addresses hold a cloud's credentials.
  const reach = offline
    ? 'allow = ["127.0.0.0/8", "::1/128"]'
    : 'allow = ["public", "private"], deny = ["169.254.0.0/16", "fe80::/10"]';
  // workerd does not start with no authority to trust, and a slim container has none of its own.
  const tls = `trustBrowserCas = true, trustedCertificates = ${list(rootCertificates.map(quote))}`;
  return `(name = "internet", network = (${reach}, tlsOptions = (${tls})))`;
}

function socket({ host, port }: WorkerSpec, index: number): string {
  const address = quote(host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`);
  const id = workerId(index);
  const http = '(forwardedProtoHeader = "X-Forwarded-Proto")';
  return `(name = "${id}", address = ${address}, http = ${http}, service = "${id}")`;
}
