// Restarts a workerd that is stuck, bloated or crashed, and tells the next one what did it.

import type { Settings } from "../../settings.ts";
import { messageOf } from "../../user-error.ts";
import type { LogSink, Workerd } from "../workerd.ts";
import { type Limits, readLimits } from "./limits.ts";
import type { Mark, MarkSource } from "./mark.ts";
import { canReadChildren, MemoryMarks } from "./memory-marks.ts";
import { PrintedMarks } from "./printed-marks.ts";
import { type Fault, watch } from "./watch.ts";

const STALLS_KEPT = 64;
/** A server that fails this often, this soon and with no code to blame, will not get better. */
const FUTILE_RESTARTS = 3;
const SOON_MS = 3000;

/** Starts workerd with more settings, on the port of an earlier one if there was one. */
export type Launch = (
  settings: Settings,
  port: number | undefined,
  log: LogSink,
) => Promise<Workerd>;

/** `Stall` of src/stalls/refusals.rs. */
interface Stall {
  call: string;
  time: number;
  cause: Fault["cause"];
}

/** Stands for each workerd in turn. `exited` resolves when the last has ended. */
export class Supervisor implements Workerd {
  exited!: Promise<string>;
  private workerd!: Workerd;
  private marks!: MarkSource;
  private readonly limits: Limits;
  private readonly stalls: Stall[] = [];
  /** The call that the last workerd was in, if that one was busy. */
  private suspect: string | undefined;
  private isStopping = false;

  private constructor(
    private readonly launch: Launch,
    private readonly settings: Settings,
    private readonly log: LogSink,
  ) {
    this.limits = readLimits(settings);
  }

  static async start(launch: Launch, settings: Settings, log: LogSink): Promise<Supervisor> {
    const supervisor = new Supervisor(launch, settings, log);
    await supervisor.startWorkerd(undefined);
    supervisor.exited = supervisor.keepRunning();
    return supervisor;
  }

  get pid(): number {
    return this.workerd.pid;
  }

  get url(): string {
    return this.workerd.url;
  }

  get urls(): string[] {
    return this.workerd.urls;
  }

  async stop(graceMs?: number): Promise<void> {
    this.isStopping = true;
    await this.workerd.stop(graceMs);
    await this.exited;
  }

  private async startWorkerd(port: number | undefined): Promise<void> {
    const isPrinted = this.settings.VITRINE_MARKS === "print" || !canReadChildren();
    const marks = isPrinted ? new PrintedMarks() : new MemoryMarks();
    const settings = { VITRINE_MARKS: marks.setting, VITRINE_STALLS: JSON.stringify(this.stalls) };
    this.marks = marks;
    this.workerd = await this.launch(settings, port, (line, stream) => {
      if (!marks.takes(line)) this.log(line, stream);
    });
  }

  private async keepRunning(): Promise<string> {
    for (let futile = 0; ; ) {
      const startedAt = Date.now();
      const fault = await watch(this.workerd, this.limits, this.marks);
      await this.workerd.stop();
      if (typeof fault === "string" || this.isStopping) return this.workerd.exited;
      futile = !fault.mark && Date.now() - startedAt < SOON_MS ? futile + 1 : 0;
      if (futile > FUTILE_RESTARTS) return `it ${fault.description} as soon as it had started`;
      this.record({ ...fault, mark: this.blame(fault) });
      try {
        await this.startWorkerd(Number(new URL(this.url).port || 80));
      } catch (error) {
        return `it ${fault.description}, and could not start again: ${messageOf(error)}`;
      }
      if (this.isStopping) await this.workerd.stop();
    }
  }

  /** A queue of healthy requests must not get a section refused. An endless one comes back. */
  private blame({ mark, wasBusy }: Fault): Mark | undefined {
    const isRepeat = mark?.call === this.suspect;
    this.suspect = wasBusy ? mark?.call : undefined;
    return !wasBusy || isRepeat ? mark : undefined;
  }

  private record({ cause, description, mark }: Fault): void {
    if (mark) this.stalls.push({ call: mark.call, time: Date.now(), cause });
    if (this.stalls.length > STALLS_KEPT) this.stalls.shift();
    const where = mark ? ` while it ran ${mark.module}` : "";
    const line = {
      level: "error",
      code: cause === "stuck" ? "timeout" : cause === "memory" ? "too_large" : "render_failed",
      message: `workerd ${description}${where}, and is being restarted`,
      block: mark?.block,
    };
    this.log(JSON.stringify(line), "stderr");
  }
}
