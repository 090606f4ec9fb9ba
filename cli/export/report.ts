import { count } from "../terminal.ts";

const LISTED_DEAD_LINKS = 20;

/** For each remark, the pages that it applies to. */
type Remarks = Map<string, Set<string>>;

/** What an export holds, and what it had to leave out. */
export class ExportReport {
  pages = 0;
  files = 0;
  redirects = 0;
  /** A page failed, or one that was asked for by name is missing. */
  isIncomplete = false;
  private readonly skipped: string[] = [];
  private readonly limits: Remarks = new Map();
  private readonly failures: Remarks = new Map();
  private readonly deadLinks: Remarks = new Map();

  skip(what: string, cause: string): void {
    this.skipped.push(`${what}: ${cause}`);
  }

  limit(remark: string, page: string): void {
    add(this.limits, remark, page);
  }

  failure(section: string, page: string): void {
    add(this.failures, section, page);
  }

  deadLink(target: string, page: string): void {
    add(this.deadLinks, target, page);
  }

  format(dir: string): string {
    const links = linesOf(this.deadLinks);
    const unlisted = links.splice(LISTED_DEAD_LINKS).length;
    if (unlisted > 0) links.push(`and ${unlisted} more`);
    const groups: [string, string[]][] = [
      ["Not exported", this.skipped],
      ["Cannot work without a server", linesOf(this.limits)],
      ["Links to paths that the export lacks", links],
      ["Sections that failed, and are empty or show their fallback", linesOf(this.failures)],
    ];
    const totals = [
      count(this.pages, "page"),
      count(this.files, "file"),
      count(this.redirects, "redirect"),
    ];
    return [
      ...groups
        .filter(([, lines]) => lines.length > 0)
        .map(([heading, lines]) => `${heading}:\n${lines.map((line) => `  ${line}\n`).join("")}`),
      `Exported ${totals.join(", ")} to ${dir}`,
    ].join("\n");
  }
}

function add(remarks: Remarks, remark: string, page: string): void {
  remarks.set(remark, (remarks.get(remark) ?? new Set<string>()).add(page));
}

function linesOf(remarks: Remarks): string[] {
  return Array.from(remarks, ([remark, [first, ...others]]) => {
    const more = others.length > 0 ? ` and ${count(others.length, "other")}` : "";
    return `${remark}, on ${first}${more}`;
  });
}
