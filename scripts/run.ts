import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Progress goes to standard error, since `npm pack --json` reads standard output. */
export function step(text: string): void {
  console.error(`> ${text}`);
}

export function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

/** Runs a command with its output shown, and ends this process if it fails. */
export function run(command: string, args: string[], options: SpawnSyncOptions = {}): void {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit", ...options });
  if (status !== 0)
    fail(`Failed: ${command} ${args.join(" ")}${error ? ` (${error.message})` : ""}`);
}

/** What a command prints, or undefined if it is missing or fails. */
export function output(command: string, args: string[]): string | undefined {
  const { status, stdout } = spawnSync(command, args, { cwd: root, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/** Installs Debian packages when running as root; otherwise says what to run. */
export function installSystemPackages(packages: string[], otherwise: string): void {
  if (process.getuid?.() !== 0 || !output("apt-get", ["--version"])) fail(otherwise);
  step(`Installing Debian packages: ${packages.join(", ")}`);
  run("apt-get", ["update", "-qq"]);
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], {
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  });
}
