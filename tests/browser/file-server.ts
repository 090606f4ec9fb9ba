import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import mime from "mime";
import { isFolder } from "../../cli/paths.ts";

export interface FileServer {
  url: string;
  stop(): void;
}

/** Serves a folder as any static host would, on a free loopback port. */
export async function serveFolder(folder: string): Promise<FileServer> {
  const server = createServer(async (request, response) => {
    const path = join(folder, new URL(request.url ?? "/", "http://localhost").pathname);
    const file = isFolder(path) ? join(path, "index.html") : path;
    const body = await readFile(file).catch(() => undefined);
    const type = mime.getType(extname(file)) ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
