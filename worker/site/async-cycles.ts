// esbuild loads a lazy module by awaiting each of its imports in turn. Modules that import each
// other, and reach a top-level `await`, would wait for each other for ever. This wraps esbuild's
// helper so that the import which closes the circle does not wait, as in the language itself.
//
// It is placed before the bundle, so it cannot import.

type Init = () => unknown;
/** esbuild passes a module's body as the only method of an object. */
type DefineModule = (body: Record<string, Init>) => Init;

interface Loading {
  done: boolean;
  waitsFor?: Loading;
}

const { AsyncLocalStorage } = process.getBuiltinModule("node:async_hooks");
const importing = new AsyncLocalStorage<Loading>();

function leadsTo(from: Loading | undefined, to: Loading): boolean {
  return from !== undefined && !from.done && (from === to || leadsTo(from.waitsFor, to));
}

export function withoutDeadlocks(define: DefineModule): DefineModule {
  return (body) => {
    const init = define(body);
    if (Object.values(body)[0]?.constructor.name !== "AsyncFunction") return init;
    const module: Loading = { done: false };
    return async () => {
      const importer = importing.getStore();
      if (importer && leadsTo(module, importer)) return;
      if (importer) importer.waitsFor = module;
      try {
        await importing.run(module, init);
      } finally {
        module.done = true;
      }
    };
  };
}
