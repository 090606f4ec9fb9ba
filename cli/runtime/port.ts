import { createServer, type ListenOptions, type Server } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf, UserError } from "../user-error.ts";

export const LOOPBACK = "127.0.0.1";

/** The address at which this machine reaches a server that listens on `host`. */
export function localUrl(host: string, port: number): string {
  if (host === "0.0.0.0") return `http://${LOOPBACK}:${port}`;
  if (host === "::") return `http://[::1]:${port}`;
  return host.includes(":") ? `http://[${host}]:${port}` : `http://${host}:${port}`;
}

/** Waits a moment for a busy address, since a server that was just killed may still hold it. */
export async function listenPatiently(address: ListenOptions): Promise<Server> {
  for (let attemptsLeft = 20; ; attemptsLeft -= 1) {
    try {
      return await new Promise<Server>((resolve, reject) => {
        const server = createServer((connection) => connection.destroy());
        server.once("error", reject).listen(address, () => resolve(server));
      });
    } catch (error) {
      if (codeOf(error) !== "EADDRINUSE" || attemptsLeft === 0) throw error;
      await sleep(50);
    }
  }
}

/** Reports a bad address before the build rather than after it. */
export async function checkPort(host: string, port: number): Promise<void> {
  const probe = await listenPatiently({ host, port }).catch((error: unknown) => {
    throw new UserError(
      codeOf(error) === "EADDRINUSE"
        ? `Port ${port} is in use. Choose another with --port, or pass --port 0 for any free one.`
        : `Cannot listen on ${host}, port ${port}: ${messageOf(error)}`,
    );
  });
  await new Promise((resolve) => probe.close(resolve));
}
