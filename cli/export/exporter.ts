import pLimit from "p-limit";
import { HTMX_PATH } from "../build/public-files.ts";
import { blocksById, type Catalog, isTemplate, reachableFrom } from "../catalog.ts";
import type { Blocks } from "../decofile/blocks.ts";
import { percentDecode } from "../network.ts";
import type { OutputFolder } from "../output-folder.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import { tally } from "../terminal.ts";
import { readBytes, readText } from "../text-file.ts";
import { codeOf, messageOf, UserError } from "../user-error.ts";
import { type Fetched, fetchPage } from "./fetch-page.ts";
import { decodedNames, pageFileName } from "./file-names.ts";
import { sitemap } from "./markup.ts";
import {
  type Redirect,
  redirectFault,
  redirectPage,
  redirectsFile,
  savedRedirects,
} from "./redirects.ts";
import { ExportReport } from "./report.ts";
import { scriptsFor } from "./scripts.ts";
import type { StaticPage } from "./static-page.ts";

const PAGES_AT_ONCE = 6;

/** On disk htmx's path is the folder of its extensions, and a host needs the `.js` for the type. */
const HTMX_FILE = `${HTMX_PATH}/dist/htmx.min.js`;
const HTMX_LINK = new RegExp(`${HTMX_PATH}(?=["'?])`, "g");

/** How a file system says that a name is taken by a file or a folder, or is too long. */
const NAME_FAULTS = ["EEXIST", "ENOTDIR", "EISDIR", "ERR_FS_EISDIR", "ENAMETOOLONG"];

export interface ExportOptions {
  blocks: Blocks;
  /** Paths to export besides the fixed paths of saved pages. */
  paths: string[];
  /** Where the export will be served, or empty. */
  origin: string;
}

export class Exporter {
  private readonly report = new ExportReport();
  private readonly pages = new Map<string, Omit<StaticPage, "html">>();
  private readonly redirects = new Map<string, Redirect>();
  private readonly builtInFiles = new Set<string>();

  constructor(
    private readonly server: PrivateServer,
    private readonly out: OutputFolder,
    private readonly options: ExportOptions,
  ) {}

  async run(): Promise<ExportReport> {
    const publicFiles = new Map(this.server.build.publicFiles);
    const ownRedirects = publicFiles.get("/_redirects");
    publicFiles.delete("/_redirects");
    for (const [path, file] of publicFiles) {
      if (!path.startsWith("/_vitrine/")) await this.copy(path, file);
    }
    for (const redirect of savedRedirects(this.options.blocks)) this.addRedirect(redirect);

    await this.writePages(this.choosePaths(await this.server.getJson<Catalog>("/live/catalog")));
    for (const path of this.builtInFiles) {
      const file = publicFiles.get(path === HTMX_FILE ? HTMX_PATH : path);
      if (file) await this.copy(path, file);
    }
    for (const [path, { code }] of scriptsFor([...this.builtInFiles], this.server.build.browser)) {
      if (await this.write(path, path.slice(1), code)) this.report.files += 1;
    }
    await this.writeRedirects(ownRedirects ? await readText(ownRedirects) : "");
    if (!this.out.has("sitemap.xml")) {
      const indexed = [...this.pages].filter(([, page]) => page.isIndexed).map(([path]) => path);
      await this.out.write("sitemap.xml", sitemap(this.options.origin, indexed.sort()));
    }
    this.noteDeadLinks();
    await this.out.finish();
    return this.report;
  }

  private choosePaths(catalog: Catalog): string[] {
    const byId = blocksById(catalog);
    const paths = new Set<string>();
    for (const block of catalog.blocks) {
      if (block.kind !== "pages" || !block.path) continue;
      if (isTemplate(block.path)) {
        this.report.skip(block.path, "it is a pattern. Name its pages with --path");
        continue;
      }
      paths.add(block.path);
      if (reachableFrom(block, byId).some(({ flags }) => flags.length > 0)) {
        this.report.limit("flags show the variant that a desktop visitor got", block.path);
      }
    }
    return [...new Set([...paths, ...this.options.paths])];
  }

  /** Fetches several pages at once but writes in order, so that a clash always ends the same. */
  private async writePages(paths: string[]): Promise<void> {
    const limit = pLimit(PAGES_AT_ONCE);
    const advance = tally("Exporting pages", paths.length);
    const queue = paths.map((path) => limit(fetchPage, this.server, path, this.options.origin));
    try {
      for (let next = queue.shift(); next; next = queue.shift()) {
        await this.writeFetched(await next);
        advance();
      }
    } finally {
      limit.clearQueue();
    }
  }

  private async writeFetched(fetched: Fetched): Promise<void> {
    const { path } = fetched;
    switch (fetched.kind) {
      case "nothing":
        this.report.isIncomplete ||= fetched.isFault || this.options.paths.includes(path);
        return this.report.skip(path, fetched.cause);
      case "redirect":
        return this.addRedirect({ from: path, to: fetched.to, status: fetched.status });
      case "file":
        if (await this.write(path, decodedNames(path).join("/"), fetched.bytes)) {
          this.report.files += 1;
        }
        return;
      case "page":
        return this.writePage(path, fetched.page);
    }
  }

  private async writePage(path: string, { html: served, ...page }: StaticPage): Promise<void> {
    const html = served.replace(HTMX_LINK, HTMX_FILE);
    if (!(await this.write(path, pageFileName(path), html))) return;
    // The site served a page here, so a saved redirect from this path is not in force.
    this.redirects.delete(path);
    this.pages.set(path, page);
    this.report.pages += 1;
    const files = html.match(/\/_vitrine\/[\w@./-]+/g) ?? [];
    for (const file of files) this.builtInFiles.add(file);
    const scripts = [...scriptsFor(files, this.server.build.browser).values()];
    if (scripts.some(({ code }) => code.includes("/live/invoke"))) {
      this.report.limit("an island may call /live/invoke", path);
    }
    for (const limit of page.limits) this.report.limit(limit, path);
    for (const failure of page.failures) this.report.failure(failure, path);
  }

  private addRedirect(redirect: Redirect): void {
    const fault = redirectFault(redirect);
    if (fault) this.report.skip(`The redirect from ${redirect.from}`, fault);
    else this.redirects.set(redirect.from, redirect);
  }

  private async writeRedirects(ownRules: string): Promise<void> {
    const all = [...this.redirects.values()];
    const fixed = all.filter(({ from }) => !isTemplate(from));
    const patterns = all.filter(({ from }) => isTemplate(from));
    for (const redirect of fixed) {
      const name = attempt(() => pageFileName(redirect.from));
      if (name)
        await this.write(`The redirect page ${redirect.from}`, name, redirectPage(redirect));
    }
    for (const { from } of patterns) {
      this.report.limit("a redirect with a pattern needs a host that reads _redirects", from);
    }
    // Hosts take the first rule that matches.
    const rules = ownRules.replace(/(?<=.)$/, "\n") + redirectsFile([...fixed, ...patterns]);
    if (rules) await this.out.write("_redirects", rules);
    this.report.redirects = all.length;
  }

  private noteDeadLinks(): void {
    for (const [path, { links }] of this.pages) {
      for (const link of links) {
        const names = [percentDecode(link).slice(1), attempt(() => pageFileName(link)) ?? ""];
        if (!names.some((name) => this.out.has(name))) this.report.deadLink(link, path);
      }
    }
  }

  private async copy(path: string, file: string): Promise<void> {
    if (await this.write(path, path.slice(1), await readBytes(file))) this.report.files += 1;
  }

  /** A name that is taken or unusable costs one file, not the export. */
  private async write(what: string, name: string, content: string | Uint8Array): Promise<boolean> {
    try {
      if (this.out.has(name)) throw new UserError(`${name} is already part of the export`);
      await this.out.write(name, content);
      return true;
    } catch (error) {
      if (!(error instanceof UserError) && !NAME_FAULTS.includes(codeOf(error) ?? "")) throw error;
      this.report.skip(what, messageOf(error));
      return false;
    }
  }
}

function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch {
    return undefined;
  }
}
