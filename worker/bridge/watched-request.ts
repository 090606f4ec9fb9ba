// The request that site code gets. It is a real one, which also reports what is read from it.

type Observer = (what: string) => void;

const READS_ONE = ["get", "has"] as const;
const READS_ALL = ["entries", "forEach", "keys", "values", Symbol.iterator] as const;

/** For each watched request and its headers, what to do when it is used whole. */
const usedWhole = new WeakMap<object, () => void>();

export function watchRequest(
  request: Request,
  observe: Observer,
  signal: () => AbortSignal,
): Request {
  const { url, headers } = request;
  const watch = (target: object, method: PropertyKey, note: (first: unknown) => void) => {
    const original = Reflect.get(target, method);
    const value = (...args: unknown[]) => {
      note(args[0]);
      return Reflect.apply(original, target, args);
    };
    Object.defineProperty(target, method, { value, configurable: true, writable: true });
  };
  const allHeaders = () => observe("headers");
  const everything = () => ["url", "headers"].forEach(observe);
  for (const method of READS_ONE)
    watch(headers, method, (name) => observe(`header:${String(name).toLowerCase()}`));
  for (const method of READS_ALL) watch(headers, method, allHeaders);
  watch(request, "clone", everything);
  usedWhole.set(headers, allHeaders).set(request, everything);
  const readUrl = () => {
    observe("url");
    return url;
  };
  return Object.defineProperties(request, {
    url: { get: readUrl },
    headers: { value: headers },
    signal: { get: signal },
  });
}

function noteArguments(args: unknown[]): void {
  for (const argument of args) {
    usedWhole.get(argument as object)?.();
    usedWhole.get((argument as RequestInit | undefined)?.headers as object)?.();
  }
}

// The platform copies a request or its headers from the inside, where nothing above would see it.
const noting: ProxyHandler<CallableFunction> = {
  apply(target, self, args) {
    noteArguments(args);
    return Reflect.apply(target, self, args);
  },
  construct(target, args, newTarget) {
    noteArguments(args);
    return Reflect.construct(
      target,
      args,
      newTarget.prototype === target.prototype ? target : newTarget,
    );
  },
};
for (const name of ["fetch", "Request", "Headers"]) {
  Reflect.set(globalThis, name, new Proxy(Reflect.get(globalThis, name), noting));
}
