import { parseArgs } from "node:util";
import { columns } from "../arguments.ts";
import { newApp, newSection, newSite } from "../new/scaffold.ts";
import { messageOf, UserError } from "../user-error.ts";

const HELP = `Usage: vitrine new site DIR
       vitrine new section NAME [--site DIR]
       vitrine new app NAME --openapi FILE [--site DIR]

Write a starting point. No file is ever replaced.

${columns([
  ["site", "A small site that runs with no download"],
  ["section", "sections/NAME.tsx. NAME may have folders, as in Product/Shelf"],
  ["app", "A typed app with a loader for each GET and an action for each other operation"],
])}

Options:
${columns([
  ["--site DIR", "The site to add to. Default: the current folder"],
  ["--openapi FILE", "An OpenAPI 3.0 or 3.1 document, in JSON or YAML"],
  ["-h, --help", "Show this help"],
])}`;

export async function runNew(args: string[]): Promise<void> {
  const wantsHelp = args.length === 0 || args.includes("--help") || args.includes("-h");
  console.log(wantsHelp ? HELP : await create(args));
}

function create(args: string[]): Promise<string> {
  const { positionals, values } = parse(args);
  const [what = "", name, ...extra] = positionals;
  if (!["site", "section", "app"].includes(what)) {
    refuse(`Expected site, section or app, but got "${what}"`);
  }
  if (!name) refuse(`"vitrine new ${what}" needs a ${what === "site" ? "DIR" : "NAME"}`);
  if (extra.length > 0) refuse(`Unexpected argument "${extra[0]}"`);
  if (what === "app") {
    return newApp(
      name,
      values.openapi || refuse("An app needs --openapi FILE"),
      values.site ?? ".",
    );
  }
  if (values.openapi !== undefined) refuse("Only an app takes --openapi");
  if (what === "section") return newSection(name, values.site ?? ".");
  if (values.site !== undefined) refuse("A new site takes no --site");
  return newSite(name);
}

function parse(args: string[]): {
  positionals: string[];
  values: { site?: string; openapi?: string };
} {
  const options = { site: { type: "string" }, openapi: { type: "string" } } as const;
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    return refuse(messageOf(error).split(/\.\s/)[0] ?? "");
  }
}

function refuse(cause: string): never {
  throw new UserError(`${cause}. See "vitrine new --help".`);
}
