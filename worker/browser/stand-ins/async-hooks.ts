/** A browser serves no request, so what deco's modules ask of the current one finds none. */
export class AsyncLocalStorage {
  getStore(): undefined {
    return undefined;
  }

  run<Args extends unknown[]>(_store: unknown, work: (...args: Args) => unknown, ...args: Args) {
    return work(...args);
  }
}
