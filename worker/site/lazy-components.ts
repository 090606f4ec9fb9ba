// A `lazy` component throws until its code has loaded, and drawing cannot wait. On deco that costs
// the first request after a start. A Worker starts far more often, so the code is loaded beforehand.

/** One that waits for a browser, or for ever, must not hold up the site. */
const PATIENCE_MS = 1000;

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
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise((giveUp) => {
      timer = setTimeout(giveUp, PATIENCE_MS);
    });
    await Promise.race([Promise.allSettled(awaited), late]);
    clearTimeout(timer);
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
