import { type Mark, type MarkSource, readMark } from "./mark.ts";

const PREFIX = "vitrine-mark ";

/** The engine prints each mark. That works on any system, at the cost of a write for each call. */
export class PrintedMarks implements MarkSource {
  readonly setting = "print";
  private last = "";

  takes(line: string): boolean {
    if (!line.startsWith(PREFIX)) return false;
    this.last = line;
    return true;
  }

  async read(_pid: number, since: number): Promise<Mark | undefined> {
    const mark = readMark(Buffer.from(this.last.slice(PREFIX.length), "hex"));
    return mark && mark.time >= since ? mark : undefined;
  }
}
