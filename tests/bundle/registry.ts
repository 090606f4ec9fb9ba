import { gzipSync } from "node:zlib";
import { folderWith, serve } from "./support.ts";

/** By name and version. `code` is the package's index.js. */
export type Packages = Record<string, Record<string, { code: string; fields?: object }>>;

function tarEntry(name: string, text: string): Buffer {
  const body = Buffer.from(text);
  const entry = Buffer.alloc(512 + Math.ceil(body.length / 512) * 512);
  entry.write(`package/${name}`);
  entry.write("0000644", 100);
  entry.write(body.length.toString(8).padStart(11, "0"), 124);
  entry.write("        0", 148);
  const checksum = entry.reduce((sum, byte) => sum + byte, 0);
  entry.write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
  body.copy(entry, 512);
  return entry;
}

/** Starts a registry on loopback, and points this process's npm at it. */
export async function useRegistry(packages: Packages): Promise<void> {
  const registry: string = await serve(({ url = "" }, response) => {
    const [, name = "", wanted] = url.split("/");
    const versions = Object.entries(packages[name] ?? {}).map(([version, { code, fields }]) => ({
      code,
      manifest: { name, version, ...fields, dist: { tarball: `${registry}/${name}/${version}` } },
    }));
    const found = versions.find(({ manifest }) => manifest.version === wanted);
    if (found) {
      const manifest = tarEntry("package.json", JSON.stringify(found.manifest));
      const files = [manifest, tarEntry("index.js", found.code), Buffer.alloc(1024)];
      response.end(gzipSync(Buffer.concat(files)));
      return;
    }
    const byVersion = Object.fromEntries(
      versions.map(({ manifest }) => [manifest.version, manifest]),
    );
    response.writeHead(versions.length > 0 ? 200 : 404, { "content-type": "application/json" });
    response.end(JSON.stringify({ name, versions: byVersion }));
  });
  Object.assign(process.env, {
    npm_config_registry: registry,
    npm_config_cache: folderWith({}),
    npm_config_noproxy: "127.0.0.1",
    npm_config_update_notifier: "false",
  });
}
