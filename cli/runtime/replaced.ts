// The engine's warning that a deploy has replaced editors' publishes, as a person wants to read it.

import { count, printable, warn } from "../terminal.ts";

/** The engine names no more of them. */
const MOST_NAMED = 100;

interface Replaced {
  blocks: string[];
  /** The revision that still has them. */
  revision: string;
}

/** The engine warns as it starts, which is before its address is known. */
export class ReplacedWarnings {
  private readonly waiting: Replaced[] = [];
  private url?: string;

  constructor(private readonly siteDir: string) {}

  /** Whether this line of the log is such a warning. */
  take(line: string): boolean {
    const replaced = parseReplaced(line);
    if (replaced) this.waiting.push(replaced);
    if (this.url) this.printFor(this.url);
    return replaced !== undefined;
  }

  printFor(url: string): void {
    this.url = url;
    for (const each of this.waiting.splice(0)) warn(describeReplaced(each, this.siteDir, url));
  }
}

function parseReplaced(line: string): Replaced | undefined {
  if (!line.startsWith("{") || !line.includes('"replaced"')) return undefined;
  try {
    const { code, blocks, revision } = JSON.parse(line);
    const isWhole = Array.isArray(blocks) && typeof revision === "string";
    return code === "replaced" && isWhole ? { blocks: blocks.map(String), revision } : undefined;
  } catch {
    return undefined;
  }
}

export function describeReplaced({ blocks, revision }: Replaced, dir: string, url: string): string {
  const only = blocks.map((id) => `--only=${id}`);
  const args = [dir, "--url", url, "--revision", revision, ...only];
  const isCut = blocks.length === MOST_NAMED;
  const amount = `${isCut ? "at least " : ""}${count(blocks.length, "published block")}`;
  const lines = [
    `The site's files have replaced ${amount}:`,
    ...blocks.map((id) => `  ${id}`),
    `Restore in the library, at ${url}/live/library/history, or to the files with:`,
    `  vitrine pull ${args.map(shellWord).join(" ")}`,
  ];
  if (isCut)
    lines.push("For the rest, leave out each --only. That also undoes the files' changes.");
  return lines.map(printable).join("\n");
}

/** Ids are editors' text, and the command is there to be pasted. */
function shellWord(text: string): string {
  return /^[\w%+,./:=@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
