import { setTimeout as sleep } from "node:timers/promises";

/** Editors save in several steps, and git changes many files at once. */
const SETTLE_MS = 80;

/** Gathers changes, and hands over one batch at a time. */
export class ChangeQueue<Change> {
  private pending = new Set<Change>();
  private wake: () => void = () => {};
  private isClosed = false;

  add(change: Change): void {
    this.pending.add(change);
    this.wake();
  }

  close(): void {
    this.isClosed = true;
    this.wake();
  }

  async *batches(): AsyncGenerator<Set<Change>> {
    while (!this.isClosed) {
      if (this.pending.size === 0) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      await sleep(SETTLE_MS);
      const batch = this.pending;
      this.pending = new Set();
      if (!this.isClosed) yield batch;
    }
  }
}
