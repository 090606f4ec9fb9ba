// The package that an `npm:` or `jsr:` specifier, or a CDN's URL, names.

import { percentDecode } from "../network.ts";

export interface PackageRef {
  registry: "npm" | "jsr";
  name: string;
  /** A version, a range or a tag. */
  range: string;
  /** Empty, or starts with a slash. */
  subpath: string;
}

/** Hosts that serve npm packages, and what comes before the package in their paths. */
const CDN_PREFIXES: [host: RegExp, prefix: RegExp][] = [
  [/^(cdn\.)?esm\.sh$/, /^\/(?!(gh|pr|jsr)\/)((v\d+|stable)\/)?\*?/],
  [/^cdn\.skypack\.dev$/, /^\/((pin|-)\/)?/],
  [/^(unpkg\.com|esm\.run)$/, /^\//],
  [/^(cdn|fastly)\.jsdelivr\.net$/, /^\/npm\//],
  [/^(jspm\.dev|dev\.jspm\.io|ga\.jspm\.io)$/, /^\/(npm:)?/],
];

export function packageOf(href: string): PackageRef | undefined {
  const url = new URL(href);
  const path = percentDecode(url.pathname);
  if (url.protocol === "npm:") return parse("npm", path.replace(/^\//, ""));
  if (url.protocol === "jsr:") return parse("jsr", path.replace(/^\//, ""));
  if (url.host === "esm.sh" && path.startsWith("/jsr/")) return parse("jsr", path.slice(5));

  const prefix = CDN_PREFIXES.find(([host]) => host.test(url.host))?.[1];
  // esm.sh also takes options after an ampersand in the path.
  const ref = prefix?.test(path) && parse("npm", path.replace(prefix, "").replace(/&[^/]*/, ""));
  return ref ? withoutCdnBuild(ref) : undefined;
}

function parse(registry: PackageRef["registry"], text: string): PackageRef | undefined {
  const [, name, range, subpath] = /^((?:@[^/@]+\/)?[^/@]+)(?:@([^/]*))?(.*)$/.exec(text) ?? [];
  if (!name) return undefined;
  return { registry, name, range: range || "latest", subpath: subpath?.replace(/\/$/, "") ?? "" };
}

/** esm.sh's file for a module, with the options that it was built with before the extension. */
const ESM_BUILD =
  /^(?:\/X-[^/]+)?\/(?:es20\d\d|esnext|deno|denonext)(\/.+?)(?:\.development)?(?:\.bundle)?\.m?js$/;

/** Drops what names the CDN's own build of a package, such as `/es2022/pkg.bundle.mjs`. */
function withoutCdnBuild(ref: PackageRef): PackageRef {
  const pinned = /^v(\d+\.\d+\.\d+)-\w{20}$/.exec(ref.range)?.[1];
  if (pinned) return { ...ref, range: pinned, subpath: "" };

  const path = ref.subpath.replace(/\/\+esm$/, "");
  const built = ESM_BUILD.exec(path)?.[1];
  const isMain = built === `/${ref.name.split("/").at(-1)}`;
  return { ...ref, subpath: isMain ? "" : (built ?? path) };
}
