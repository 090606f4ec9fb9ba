import { setTimeout as sleep } from "node:timers/promises";

/** Editors save in several steps, and git changes many files at once, so a batch waits for quiet. */
const QUIET_MS = 10;
const BURST_QUIET_MS = 80;
const LONGEST_WAIT_MS = 1000;

/** Gathers changes, and hands over one batch at a time. */
export class ChangeQueue<Change> {
  private pending = new Set<Change>();
  private wake: () => void = () => {};
  private isClosed = false;
  private added = 0;

  add(change: Change): void {
    this.pending.add(change);
    this.added++;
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
      await this.quiet();
      const batch = this.pending;
      this.pending = new Set();
      if (!this.isClosed) yield batch;
    }
  }

  private async quiet(): Promise<void> {
    const giveUpAt = Date.now() + LONGEST_WAIT_MS;
    for (let wait = QUIET_MS; Date.now() < giveUpAt; wait = BURST_QUIET_MS) {
      const before = this.added;
      await sleep(wait);
      if (this.added === before) return;
    }
  }
}
