import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { newApp, newSite } from "../../cli/new/scaffold.ts";
import { tempFolder } from "../support/temp-site.ts";

export const PETS: string = fileURLToPath(new URL("./pets.yaml", import.meta.url));

export async function siteWithPets(): Promise<string> {
  const dir = tempFolder({}, "shop");
  await newSite(dir);
  await newApp("pets", PETS, dir);
  return dir;
}

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A loopback API that answers with a pet named after the request, and remembers the last one. */
export async function startApi(): Promise<{ origin: string; last(): Received }> {
  let last: Received;
  const server = createServer(async (request, response) => {
    const { method = "", url = "", headers } = request;
    last = { method, url, headers, body: await text(request) };
    const status = url.includes("missing") ? 404 : method === "DELETE" ? 204 : 200;
    response.writeHead(status, { "content-type": "application/json" });
    response.end(JSON.stringify({ name: status === 404 ? "No such pet" : `${method} ${url}` }));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  after(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, last: () => last };
}
