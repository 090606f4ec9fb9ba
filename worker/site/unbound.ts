/** Stands for an import that could not be had. It can be passed around, and throws when used. */
export function unbound(message: string): unknown {
  const fail = (): never => {
    throw new Error(message);
  };
  class Unbound {}
  return new Proxy(Unbound, {
    // `await` looks for `then`, and a subclass's declaration reads `prototype`.
    get: (_, key) =>
      key === "then" ? undefined : key === "prototype" ? Unbound.prototype : fail(),
    apply: fail,
    construct: fail,
    has: fail,
    ownKeys: fail,
    set: fail,
  });
}
