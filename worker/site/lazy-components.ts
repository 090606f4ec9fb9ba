// A `lazy` component throws until its code has loaded, and drawing cannot wait. On deco that costs
// the first request after a start. A Worker starts far more often, so the code is loaded beforehand.

import { patientlyAwait } from "./patience.ts";

type Lazy = (props: object) => unknown;

const unstarted: Lazy[] = [];
const loading = new Set<Promise<unknown>>();

export function expectLazyComponent(component: Lazy): void {
  unstarted.push(component);
}

/** Waits for those that the modules loaded so far have made, and for any that those bring. */
export async function loadLazyComponents(): Promise<void> {
  while (unstarted.length > 0 || loading.size > 0) {
    for (const component of unstarted.splice(0)) loading.add(start(component));
    const awaited = [...loading];
    await patientlyAwait(awaited);
    for (const one of awaited) loading.delete(one);
  }
}

/** Its first call starts the load, and throws the promise. A failure is thrown again when drawn. */
async function start(component: Lazy): Promise<void> {
  try {
    component({});
  } catch (thrown) {
    await thrown;
  }
}
