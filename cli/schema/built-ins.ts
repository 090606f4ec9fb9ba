// Which declarations in worker/builtin-types stand for which of deco's modules.

import { join } from "node:path";
import { packageRoot } from "../paths.ts";

export interface BuiltIn {
  /** A file of worker/builtin-types, without its extension. */
  file: string;
  name: string;
}

export function builtInPath(file: string): string {
  return join(packageRoot, "worker", "builtin-types", `${file}.ts`);
}

const MATCHERS = [
  ...["always", "never", "cookie", "cron", "date", "device", "environment", "host", "location"],
  ...["multi", "negate", "pathname", "queryString", "random", "site", "userAgent"],
];

function inFile(file: string, names: Record<string, string>): Record<string, BuiltIn> {
  return Object.fromEntries(Object.entries(names).map(([key, name]) => [key, { file, name }]));
}

/** The blocks that the engine implements, by key. */
export const BUILT_IN_BLOCKS: Record<string, BuiltIn> = {
  ...inFile("sections", {
    "website/pages/Page.tsx": "page",
    "website/sections/Rendering/Lazy.tsx": "lazy",
    "website/sections/Rendering/SingleDeferred.tsx": "lazy",
    "website/sections/Rendering/Deferred.tsx": "deferred",
    "website/sections/Seo/Seo.tsx": "legacySeo",
    "website/sections/Seo/SeoV2.tsx": "seo",
    "htmx/sections/Deferred.tsx": "htmxDeferred",
    "htmx/sections/htmx.tsx": "htmxScripts",
  }),
  ...inFile(
    "matchers",
    Object.fromEntries(MATCHERS.map((name) => [`website/matchers/${name}.ts`, name])),
  ),
  ...inFile("flags", {
    "website/flags/audience.ts": "audience",
    "website/flags/everyone.ts": "everyone",
    "website/flags/flag.ts": "flag",
    "website/flags/multivariate.ts": "pageVariants",
    "website/flags/multivariate/page.ts": "pageVariants",
    "website/flags/multivariate/section.ts": "sectionVariants",
    "website/flags/multivariate/image.ts": "imageVariants",
    "website/flags/multivariate/message.ts": "messageVariants",
  }),
  ...inFile("loaders", {
    "website/loaders/pages.ts": "pages",
    "website/loaders/redirect.ts": "redirect",
    "website/loaders/redirects.ts": "redirects",
    "website/loaders/secret.ts": "secret",
    "website/loaders/environment.ts": "environment",
    "website/loaders/extension.ts": "extension",
    "website/functions/requestToParam.ts": "requestToParam",
    "website/actions/secrets/encrypt.ts": "encrypt",
  }),
};

/**
 * Names in deco's apps that always mean our declaration, by the last segments of their file's path.
 * Loaders are matched to props by declaration, so both sides must see the same one, and it must
 * be there with no download.
 */
const SHARED_NAMES: Record<string, Record<string, BuiltIn>> = {
  "admin/widgets.ts": inFile(
    "widgets",
    Object.fromEntries(
      [
        ...["ImageWidget", "VideoWidget", "FileWidget", "CSVWidget", "PDFWidget", "HTMLWidget"],
        ...["RichText", "TextArea", "Color", "DateWidget", "DateTimeWidget", "MapWidget"],
        ...["SiteRoute", "CSS", "TypeScript", "Json"],
      ].map((name) => [name, name]),
    ),
  ),
  "website/mod.ts": inFile("apps", { Props: "WebsiteProps", default: "website" }),
  "htmx/mod.ts": inFile("apps", { Props: "HtmxProps", default: "htmx" }),
  "website/loaders/secret.ts": inFile("loaders", { Secret: "Secret" }),
  "website/loaders/environment.ts": inFile("loaders", { Environment: "Environment" }),
  "website/loaders/extension.ts": inFile("loaders", { ExtensionOf: "ExtensionOf" }),
  "website/functions/requestToParam.ts": inFile("loaders", { RequestURLParam: "RequestURLParam" }),
  "website/flags/audience.ts": inFile("flags", { Route: "Route", Routes: "Routes" }),
  "website/flags/multivariate/message.ts": inFile("flags", { Message: "Message" }),
  "website/utils/multivariate.ts": inFile("flags", { MultivariateProps: "MultivariateProps" }),
};

/** The shared names of the module that a specifier or a path names, if it has any. */
export function sharedNamesOf(path: string): Record<string, BuiltIn> {
  const ending = Object.keys(SHARED_NAMES).find((each) => `/${path}`.endsWith(`/${each}`));
  return (ending && SHARED_NAMES[ending]) || {};
}

/** The file that stands for a package that Vitrine supplies, by the package's usual spelling. */
export function builtInPackage(name: string): string | undefined {
  if (/^(@deco\/)?deco(\/|$)/.test(name)) return "deco";
  return /^preact(\/compat)?$/.test(name) ? "preact" : undefined;
}
