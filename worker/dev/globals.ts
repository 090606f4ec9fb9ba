// A generation wraps and adds to globals and built-ins, as a site's polyfills do, so each must find
// them as the first did.

/** Returns a function that puts them back as they are now. */
export function saveGlobals(): () => void {
  const shared = sharedObjects();
  keepConfigurable(shared);
  const saved = [...shared].map((object) => ({
    object,
    members: Object.getOwnPropertyDescriptors(object) as PropertyDescriptorMap,
  }));
  return () => {
    for (const { object, members } of saved) {
      for (const key of Reflect.ownKeys(object)) {
        if (!Object.hasOwn(members, key)) Reflect.deleteProperty(object, key);
      }
      for (const key of Reflect.ownKeys(members)) {
        Reflect.defineProperty(object, key, members[key] as PropertyDescriptor);
      }
    }
  };
}

/** The global object, the classes and namespaces on it, and their prototypes. */
function sharedObjects(): Set<object> {
  const shared = new Set<object>([globalThis]);
  for (let holder: object | null = globalThis; holder; holder = Reflect.getPrototypeOf(holder)) {
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(holder))) {
      // Node's modules keep state on `process`, and are not loaded again.
      if (!isObject(value) || value === process) continue;
      const prototype: unknown = Reflect.get(value, "prototype");
      shared.add(value);
      if (isObject(prototype)) shared.add(prototype);
    }
  }
  return shared;
}

/** By default, a member that is defined can never be removed, nor defined again. */
function keepConfigurable(shared: Set<object>): void {
  const loosened = (object: object, key: PropertyKey, member: object): object =>
    shared.has(object) && Reflect.getOwnPropertyDescriptor(object, key)?.configurable !== false
      ? Object.create(member, { configurable: { value: true } })
      : member;
  for (const owner of [Object, Reflect]) {
    const define = new Proxy(owner.defineProperty, {
      apply: (original, _, [object, key, member]) =>
        Reflect.apply(original, owner, [object, key, loosened(object, key, member)]),
    });
    Object.assign(owner, { defineProperty: define });
  }
  Object.defineProperties = new Proxy(Object.defineProperties, {
    apply(original, _, [object, members]) {
      if (!shared.has(object)) return original(object, members);
      const all = { ...members };
      for (const key of Reflect.ownKeys(all)) all[key] = loosened(object, key, all[key]);
      return original(object, all);
    },
  });
}

function isObject(value: unknown): value is object {
  return Object(value) === value;
}
