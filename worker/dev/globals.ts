// A generation wraps and adds globals as it starts, so each must find them as the first did.

/** Returns a function that puts the globals back as they are now. */
export function saveGlobals(): () => void {
  const saved = [globalThis, Function.prototype].map((object) => ({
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
