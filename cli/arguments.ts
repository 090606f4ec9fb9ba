import { parseArgs } from "node:util";
import { UserError } from "./user-error.ts";

export interface Flag {
  help: string;
  /** What the help calls the flag's value. A flag without one is a switch. */
  value?: string;
  multiple?: boolean;
}

export type Flags = Record<string, Flag>;

export type Values<F extends Flags> = {
  [Name in keyof F]?: F[Name] extends { multiple: true }
    ? string[]
    : F[Name] extends { value: string }
      ? string
      : boolean;
};

export interface Usage<F extends Flags> {
  command: string;
  /** What follows `[SITE]` on the usage line. */
  synopsis?: string;
  description: string;
  flags: F;
}

export function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

function helpFor({ command, synopsis = "[options]", description, flags }: Usage<Flags>): string {
  const rows = Object.entries(flags).map(([name, { value, help }]): [string, string] => [
    value ? `--${name} ${value}` : `--${name}`,
    help,
  ]);
  const options = columns([...rows, ["-h, --help", "Show this help"]]);
  return `Usage: vitrine ${command} [SITE] ${synopsis}\n\n${description}\n\nOptions:\n${options}`;
}

/** Splits `args` into tokens, whether or not their flags are among `flags`. */
export function tokenize(args: string[], flags: Flags) {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, { value, multiple = false }]) => [
      name,
      { type: value ? ("string" as const) : ("boolean" as const), multiple },
    ]),
  );
  return parseArgs({ args, options, strict: false, tokens: true });
}

/** Returns nothing once it has printed the help. */
export function parseArguments<F extends Flags>(
  args: string[],
  usage: Usage<F>,
): { site: string; values: Values<F> } | undefined {
  if (args.includes("--help") || args.includes("-h")) {
    console.log(helpFor(usage));
    return undefined;
  }
  const refuse = (cause: string): never => {
    throw new UserError(`${cause}. See "vitrine ${usage.command} --help".`);
  };
  const { values, positionals, tokens } = tokenize(args, usage.flags);
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const flag = Object.hasOwn(usage.flags, token.name) ? usage.flags[token.name] : undefined;
    if (!flag) refuse(`Unknown option ${token.rawName}`);
    else if (flag.value && (!token.value || (!token.inlineValue && token.value.startsWith("--")))) {
      refuse(`${token.rawName} needs a value: ${token.rawName} ${flag.value}`);
    } else if (!flag.value && token.inlineValue) refuse(`${token.rawName} takes no value`);
  }
  if (positionals.length > 1) refuse(`Expected one site, but got ${positionals.join(" and ")}`);
  return { site: positionals[0] ?? ".", values: values as Values<F> };
}

export function parsePort(text: string, name = "--port"): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new UserError(`${name} must be a number from 0 to 65535, not "${text}".`);
}
