import "../support/fresh-connections.ts";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { COMPATIBILITY_DATE } from "../../cli/build/layout.ts";
import { bundleSite, type SiteBundle } from "../../cli/bundle/index.ts";
import { openSite, type SiteOptions, type SiteSource } from "../../cli/bundle/site-source.ts";
import type { Outcome, Probe } from "./probe-entry.ts";

export type Files = Record<string, string | Buffer>;

const scratch = mkdtempSync(join(tmpdir(), "vitrine-bundle-"));
const cleanups: (() => unknown)[] = [];
process.env.VITRINE_CACHE_DIR = join(scratch, "cache");
after(async () => {
  await Promise.all(cleanups.map((cleanup) => cleanup()));
  rmSync(scratch, { recursive: true, force: true });
});

export function folderWith(files: Files, dir = mkdtempSync(join(scratch, "site-"))): string {
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), content);
  }
  return dir;
}

export function open(files: Files, options: Partial<SiteOptions> = {}): Promise<SiteSource> {
  return openSite({ dir: folderWith(files), maps: {}, offline: true, progress() {}, ...options });
}

export function bundle(source: SiteSource, dev = false, guards = true): Promise<SiteBundle> {
  const entry = fileURLToPath(new URL("./probe-entry.ts", import.meta.url));
  return bundleSite(source, { engineDir: scratch, dev, guards, entry });
}

/** Starts a server on loopback and returns its origin. */
export async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1").unref();
  await once(server, "listening");
  cleanups.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export type Ask = (key: string, probe?: Omit<Probe, "key">) => Promise<Outcome>;

/** Runs a bundle on workerd, which can reach loopback only. */
export async function start({ code }: SiteBundle, env: Record<string, string> = {}): Promise<Ask> {
  const bindings = Object.entries(env).map(([name, text]) => `(name="${name}", text="${text}")`);
  const dir = folderWith({
    "worker.js": code,
    "build.txt": JSON.stringify({ name: "shop", id: "build1" }),
    "config.capnp": `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [
          (name = "internet", network = (allow = ["127.0.0.0/8"])),
          (name = "main", worker = (
            modules = [
              (name = "worker.js", esModule = embed "worker.js"),
              (name = "build.txt", text = embed "build.txt")],
            compatibilityDate = "${COMPATIBILITY_DATE}",
            compatibilityFlags = ["nodejs_compat"],
            bindings = [${bindings.join(",")}]))],
        sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`,
  });
  const binary: string = createRequire(import.meta.url)("workerd").default;
  const workerd = spawn(binary, ["serve", "config.capnp", "--control-fd=3"], {
    cwd: dir,
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  const exited = once(workerd, "exit");
  const control = workerd.stdio[3] as Readable;
  const [listening] = await Promise.race([
    once(control, "data"),
    exited.then(() => Promise.reject(new Error("workerd did not start"))),
  ]);
  // The test runner starts its cleanup only once nothing keeps the process alive.
  control.destroy();
  workerd.unref();
  cleanups.push(() => {
    workerd.ref();
    workerd.kill("SIGKILL");
    return exited;
  });

  const url = `http://127.0.0.1:${JSON.parse(String(listening)).port}`;
  return async (key, probe) => {
    const response = await fetch(url, { method: "POST", body: JSON.stringify({ key, ...probe }) });
    return response.json();
  };
}
