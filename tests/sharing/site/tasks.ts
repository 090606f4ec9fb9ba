// What the fixture's modules can be told to do. Each task gives text, and knows nothing of caches.

import { asResolved } from "@deco/deco";

export interface Context {
  get(resolvable: object): Promise<unknown>;
  invoke(key: string, props?: object): Promise<unknown>;
  next(): Promise<unknown>;
  response: { headers: Headers; status?: number };
  bag: WeakMap<object, unknown>;
  flags: { name: string; value: boolean }[];
  [state: string]: unknown;
}

export interface Task {
  does: keyof typeof TASKS;
  /** Tells this use of a module from every other. */
  id: string;
  /** A header, a saved block, a prop of the app or a key of the bag. */
  name: string;
  value?: unknown;
  later?: () => Promise<unknown>;
  /** Yields first, so that concurrent visitors overlap. */
  waits?: boolean;
  /** For the middleware of apps/depot.ts. */
  middleware?: "bag" | "header" | "result";
  /** For loaders/keyed.ts. */
  key?: string;
  isKeyedByUrl?: boolean;
}

type Doer = (task: Task, request: Request, ctx: Context) => unknown;

const bagKeys = new Map<string, object>();

export function bagKey(name: string): object {
  return bagKeys.get(name) ?? (bagKeys.set(name, {}).get(name) as object);
}

const among = (pairs: Iterable<[string, string]>, name: string) => new Map(pairs).get(name);
const textOf = async (reply: Promise<Response>) => (await reply).text();
const backend = () => `${Deno.env.get("UPSTREAM_URL")}/echo`;

const TASKS = {
  "headers.get": ({ name }, { headers }) => headers.get(name),
  "headers.has": ({ name }, { headers }) => headers.has(name),
  "headers.entries": ({ name }, { headers }) => among(headers.entries(), name),
  "headers.keys": ({ name }, { headers }) => [...headers.keys()].includes(name),
  "headers.values": (_, { headers }) => [...headers.values()].filter((text) => /who=/.test(text)),
  "headers.forEach"({ name }, { headers }) {
    const pairs: [string, string][] = [];
    headers.forEach((value, key) => void pairs.push([key, value]));
    return among(pairs, name);
  },
  "headers iterated": ({ name }, { headers }) => among(headers, name),
  "Headers.prototype.get": ({ name }, { headers }) => Headers.prototype.get.call(headers, name),
  "new Headers": ({ name }, { headers }) => new Headers(headers).get(name),
  "new Request": ({ name }, request) => new Request("http://a.test/", request).headers.get(name),
  "new Response": ({ name }, { headers }) => new Response(null, { headers }).headers.get(name),
  "request.clone": ({ name }, request) => request.clone().headers.get(name),
  "fetch with the headers": (_, { headers }) => textOf(fetch(backend(), { headers })),
  "request.url": (_, { url }) => new URL(url).searchParams.get("q"),
  "request.method": (_, { method }) => method,
  "request.text": (_, request) => request.text(),
  "ctx member": ({ name }, _, ctx) => ctx[name],
  "ctx.flags": ({ name }, _, { flags }) => flags.find((flag) => flag.name === name)?.value,
  "ctx.get": ({ name }, _, ctx) => ctx.get({ __resolveType: name }),
  async "ctx.get of a matcher"({ name }, request, ctx) {
    const matcher = (await ctx.get({ __resolveType: name })) as (context: object) => unknown;
    return matcher({ request });
  },
  "ctx.invoke": ({ name }, _, ctx) => ctx.invoke(name),
  "ctx.invoke with props": ({ id, value }, _, ctx) =>
    ctx.invoke("site/loaders/cached.ts", { does: "prop", id: `${id} passed`, value }),
  prop: ({ value }) => value,
  deferred: ({ later }) => later?.(),
  "bag.get": ({ name }, _, { bag }) => bag.get(bagKey(name)),
  "bag.set": ({ name, value }, _, { bag }) => void bag.set(bagKey(name), value),
  "set a cookie": ({ name, value }, _, { response }) =>
    response.headers.append("set-cookie", `${name}=${encodeURIComponent(String(value))}`),
  "set a header": ({ value }, _, { response }) => response.headers.set("x-shown", String(value)),
  "set the status"({ value }, _, { response }) {
    response.status = 203;
    return value;
  },
  "open a session"(_task, _request, { response }) {
    const session = `session-${crypto.randomUUID()}`;
    response.headers.append("set-cookie", `cart=${session}`);
    return session;
  },
} satisfies Record<string, Doer>;

/** How often each task has run in this isolate, by its id. */
export const runs: Record<string, number> = {};

export async function perform(task: Task, request: Request, ctx: Context): Promise<string> {
  runs[task.id] = (runs[task.id] ?? 0) + 1;
  if (task.waits) await new Promise((resolve) => setTimeout(resolve, 1));
  return String(await TASKS[task.does](task, request, ctx));
}

export function onBeforeResolveProps(task: Task): Task {
  return task.later ? { ...task, later: asResolved(task.later, true) } : task;
}
