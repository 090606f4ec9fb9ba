// Prepares a compiled module for the bundle: decides what each import that leads nowhere costs,
// and gives the module its own `import.meta` and `import()`.

import { LINKER } from "../../worker/dev/contract.ts";
import { isInside } from "../paths.ts";
import { type Compiled, placeIn } from "./compile.ts";
import { applyEdits, type Edit } from "./edits.ts";
import { findAbsence, type SuppliedExports } from "./exports.ts";
import { MODULE_RUNTIME } from "./manifest.ts";
import { CLIENT_NAV, type SiteModule, type Target } from "./module-graph.ts";
import type { Binding, ImportStatement } from "./module-syntax.ts";
import { BROWSER_ONLY } from "./platform-tests.ts";
import { JSX_RUNTIME } from "./templates/find.ts";
import { rewriteTemplates } from "./templates/rewrite.ts";

export interface LinkContext {
  platform: "worker" | "browser";
  /** Whether JSX is compiled to string templates. */
  usesTemplates: boolean;
  /** Whether an `import()` of the site's own modules asks a patch first. */
  isPatchable?: boolean;
  siteDir: string;
  supplied: SuppliedExports;
  /** Names that esbuild did not find in a package. */
  refused: Set<Binding>;
}

export type Linked =
  | { failure: string }
  /** `code` has one line more than the compiled code, at the top. */
  | { code: string; notices: string[] };

interface Fault {
  message: string;
  /** It is thrown when the value is used, not when the module loads. */
  deferred: boolean;
}

// As long as the words that they replace, so that the source map holds. `useScript` undoes both.
const IMPORT = "$$load";
const IMPORT_META = "$importMeta";
const RUNTIME = "$$runtime";

/** In a browser's bundle, the name that stands for the global `Deno`, and its module's specifier. */
export const DENO = "$$Deno";

const quote = JSON.stringify;

export function link(module: SiteModule, context: LinkContext): Linked {
  const { compiled, failure } = module;
  if (!compiled || failure) return { failure: failure ?? `${module.origin.name} was not compiled` };

  const prelude: string[] = [];
  const edits: Edit[] = [];
  const notices = new Set<string>();
  for (const statement of compiled.statements) {
    const whole = missingModule(module, compiled, statement, context);
    const faults = statement.bindings.map(
      (binding) => whole ?? missingName(module, compiled, statement, binding, context),
    );
    const found = [whole, ...faults].filter((fault) => fault !== undefined);
    if (found.length === 0) continue;
    const fatal = found.find(({ deferred }) => !deferred);
    if (fatal) return { failure: fatal.message };
    for (const { message } of found) notices.add(message);

    let kept = whole ? "" : `import ${quote(statement.specifier)};`;
    for (const [index, binding] of statement.bindings.entries()) {
      const fault = faults[index];
      if (fault) prelude.push(unboundCode(statement, binding, fault.message));
      else kept += bindingCode(statement, binding);
    }
    const lineBreaks = compiled.code.slice(statement.start, statement.end).replace(/[^\n]/g, "");
    edits.push({ start: statement.start, end: statement.end, text: kept + lineBreaks });
  }

  // Generated code has no source map, and its dynamic imports are esbuild's to handle. A browser
  // has its own `import()`, `import.meta` and `window`.
  if (compiled.map && context.platform === "worker") {
    prelude.push(...ownImportCode(module, compiled, context));
    for (const { offset } of compiled.dynamicImports) {
      edits.push({ start: offset, end: offset + IMPORT.length, text: IMPORT });
    }
    for (const range of compiled.metaRanges) edits.push({ ...range, text: IMPORT_META });
    for (const range of compiled.windowTests) edits.push({ ...range, text: BROWSER_ONLY });
  }
  for (const { offset, specifier = "" } of compiled.map ? [] : compiled.dynamicImports) {
    edits.push({ start: offset, end: offset, text: patchFirst(module, specifier, context) });
  }
  if (context.usesTemplates && module.targets.get(JSX_RUNTIME)?.kind === "supplied") {
    const { code, templates = [] } = compiled;
    const rewritten = rewriteTemplates(code, templates, `${RUNTIME}.templateElement`);
    prelude.push(...rewritten.declarations);
    edits.push(...rewritten.edits);
  }
  if (prelude.length > 0) prelude.unshift(`import * as ${RUNTIME} from ${quote(MODULE_RUNTIME)};`);
  if (module.targets.has(DENO)) {
    prelude.push(`import * as ${DENO} from ${quote(DENO)};`);
    // The stand-in must not make a browser look like a server.
    for (const range of compiled.denoTests) edits.push({ ...range, text: "globalThis.Deno" });
  }
  if (module.targets.has(CLIENT_NAV)) prelude.push(`import ${quote(CLIENT_NAV)};`);
  // A file with no import or export is still an ES module.
  const code = `${prelude.join("")}export {};\n${applyEdits(compiled.code, edits)}`;
  return { code, notices: [...notices] };
}

/**
 * Apps import much that only their admin preview or one loader needs, so they fail on use. So do
 * the site's `apps/` files, which the whole site rests on, over anything outside the site.
 */
function isTolerant({ origin }: SiteModule, target: Target, siteDir: string): boolean {
  if (origin.kind !== "site") return true;
  const isOwn =
    target.kind === "module"
      ? target.module.origin.kind === "site"
      : target.kind === "missing" && target.path !== undefined && isInside(siteDir, target.path);
  return origin.name.startsWith("apps/") && !isOwn;
}

function missingModule(
  module: SiteModule,
  compiled: Compiled,
  { specifier, specifierOffset }: ImportStatement,
  { siteDir }: LinkContext,
): Fault | undefined {
  const target = module.targets.get(specifier);
  if (target?.kind !== "missing") return undefined;
  return {
    message: cannotImport(placeIn(compiled, specifierOffset), specifier, target.cause),
    deferred: isTolerant(module, target, siteDir),
  };
}

export function cannotImport(place: string, specifier: string, cause: string): string {
  const short = cause.replace(/\S+:\S*[^\s:]/, (url) => (url === specifier ? "it" : url));
  return `${place}: cannot import ${quote(specifier)}: ${short}`;
}

function missingName(
  module: SiteModule,
  compiled: Compiled,
  { specifier }: ImportStatement,
  binding: Binding,
  { siteDir, supplied, refused }: LinkContext,
): Fault | undefined {
  const target = module.targets.get(specifier);
  if (!target || binding.imported === "*") return undefined;
  const absence = refused.has(binding) ? {} : findAbsence(target, binding.imported, supplied);
  if (!absence) return undefined;

  const place = placeIn(compiled, binding.offset);
  const subject = target.kind === "supplied" ? `Vitrine's ${quote(specifier)}` : quote(specifier);
  const cause = absence.cause ? `: ${absence.cause}` : "";
  return {
    message: `${place}: ${subject} has no export named ${quote(binding.imported)}${cause}`,
    deferred: absence.supplied === true || isTolerant(module, target, siteDir),
  };
}

function bindingCode({ form, specifier }: ImportStatement, { imported, as }: Binding): string {
  const name = form === "import" ? as : quote(as);
  const clause = imported === "*" ? `* as ${name}` : `{ ${quote(imported)} as ${name} }`;
  return `${form} ${clause} from ${quote(specifier)};`;
}

function unboundCode({ form }: ImportStatement, { as, offset }: Binding, message: string): string {
  const value = `${RUNTIME}.unbound(${quote(message)})`;
  if (form === "import") return `const ${as} = ${value};`;
  return `const $$unbound${offset} = ${value}; export { $$unbound${offset} as ${quote(as)} };`;
}

/** Goes before an `import()` that is all of a function's body. */
function patchFirst({ targets }: SiteModule, specifier: string, context: LinkContext): string {
  const target = targets.get(specifier);
  const origin = context.isPatchable && target?.kind === "module" && target.module.origin;
  return origin && origin.kind === "site" ? `${LINKER}.patched(${quote(origin.url)}) ?? ` : "";
}

function ownImportCode(module: SiteModule, compiled: Compiled, context: LinkContext): string[] {
  const url = quote(module.origin.url);
  const code: string[] = [];
  if (compiled.metaRanges.length > 0)
    code.push(`const ${IMPORT_META} = ${RUNTIME}.metaOf(${url});`);
  if (compiled.dynamicImports.length > 0) {
    const constants = new Set(compiled.dynamicImports.flatMap(({ specifier }) => specifier ?? []));
    const table = [...constants].map(
      (one) => `${quote(one)}: () => ${patchFirst(module, one, context)}import(${quote(one)})`,
    );
    const call = `${RUNTIME}.importFrom(${url}, specifier, {${table.join(",")}})`;
    code.push(`function ${IMPORT}(specifier) { return ${call}; }`);
  }
  return code;
}
