// Workers let six fetches of one event wait for their headers at once, and queue the others unseen.
// This mirrors that queue, so that the engine does not time a render for standing in it.

const CONNECTIONS = 6;

/** One render's place in the queue. */
export interface Waiter {
  queued: number;
  /** When one of its fetches last got a connection that another had used to the end. */
  movedUpAt?: number;
}

export class Connections {
  /** In the order in which they were made. The first six have a connection. */
  readonly #fetches = new Set<{ waiter: Waiter; isQueued: boolean }>();
  #answeredAt: number | undefined;

  async track<T>(waiter: Waiter, fetching: Promise<T>): Promise<T> {
    const fetch = { waiter, isQueued: this.#fetches.size >= CONNECTIONS };
    this.#fetches.add(fetch);
    if (fetch.isQueued) waiter.queued++;
    let answeredAt: number | undefined;
    try {
      const response = await fetching;
      answeredAt = Date.now();
      this.#answeredAt = answeredAt;
      return response;
    } finally {
      this.#fetches.delete(fetch);
      if (fetch.isQueued) waiter.queued--;
      else this.#passOn(answeredAt);
    }
  }

  /** A queue that stands still gives no extra time, since what holds it up is timed out too. */
  lastMovedUp(waiter: Waiter): number | undefined {
    return (waiter.queued > 0 && this.#answeredAt) || waiter.movedUpAt;
  }

  #passOn(answeredAt: number | undefined): void {
    for (const fetch of this.#fetches) {
      if (!fetch.isQueued) continue;
      fetch.isQueued = false;
      fetch.waiter.queued--;
      fetch.waiter.movedUpAt = answeredAt ?? fetch.waiter.movedUpAt;
      return;
    }
  }
}

const byEvent = new WeakMap<object, Connections>();

/** A Durable Object counts as one event. */
export function connectionsOf(event: object): Connections {
  const connections = byEvent.get(event) ?? new Connections();
  byEvent.set(event, connections);
  return connections;
}
