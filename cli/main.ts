#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { columns } from "./arguments.ts";
import { packageRoot } from "./paths.ts";
import { codeOf, UserError } from "./user-error.ts";

interface Command {
  summary: string;
  load(): Promise<(args: string[]) => Promise<void>>;
}

const COMMANDS: Record<string, Command> = {
  dev: {
    summary: "Serve a site on loopback and follow changes to its files",
    load: async () => (await import("./commands/dev.ts")).runDev,
  },
  build: {
    summary: "Build a site into a Worker",
    load: async () => (await import("./commands/build.ts")).runBuild,
  },
  serve: {
    summary: "Run the production build on workerd",
    load: async () => (await import("./commands/serve.ts")).runServe,
  },
  deploy: {
    summary: "Build a site and deploy it to Cloudflare",
    load: async () => (await import("./commands/deploy.ts")).runDeploy,
  },
  push: {
    summary: "Send a site's changed blocks, or its code, to a running server",
    load: async () => (await import("./commands/push.ts")).runPush,
  },
  pull: {
    summary: "Write a running server's changed blocks to a site's files",
    load: async () => (await import("./commands/pull.ts")).runPull,
  },
  check: {
    summary: "Render everything in a site and report what is broken",
    load: async () => (await import("./commands/check.ts")).runCheck,
  },
  export: {
    summary: "Write a static copy of a site",
    load: async () => (await import("./commands/export.ts")).runExport,
  },
  new: {
    summary: "Start a site, a section or an app",
    load: async () => (await import("./commands/new.ts")).runNew,
  },
};

const HELP = `Vitrine runs deco CMS sites on Cloudflare Workers.

Usage: vitrine <command> [SITE] [options]

Commands:
${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}

SITE is the site's folder. Default: the current one.
Run "vitrine <command> --help" for a command's options.`;

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "help" && args[0]) return main([args[0], "--help"]);
  if (name === undefined || ["help", "--help", "-h"].includes(name)) return console.log(HELP);
  if (["--version", "-v"].includes(name)) {
    return console.log(JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version);
  }
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) {
    const names = Object.keys(COMMANDS).join(", ");
    throw new UserError(`"${name}" is not a command. The commands are ${names}.`);
  }
  await (await command.load())(args);
}

// A reader that leaves early, as `head` does, must not bring a server down.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (codeOf(error) !== "EPIPE") throw error;
  });
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  const isSystemError = error instanceof Error && "syscall" in error;
  console.error(error instanceof UserError || isSystemError ? `error: ${error.message}` : error);
  process.exitCode = 1;
}
