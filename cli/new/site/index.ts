import type { Files } from "../files.ts";
import { writeManifest } from "../manifest.ts";
import { json, markdownText } from "../source-text.ts";
import { STARTER_ISLANDS, STARTER_SECTIONS } from "./sections.ts";
import { STARTER_CSS } from "./stylesheet.ts";

// `apps/` is left out of the import map: Vitrine supplies the parts used here, so nothing is fetched.
const DENO_CONFIG = {
  imports: {
    "@deco/deco": "jsr:@deco/deco@1",
    "$fresh/": "https://deno.land/x/fresh@1.7.3/",
    preact: "npm:preact@10",
    "site/": "./",
  },
  compilerOptions: { jsx: "react-jsx", jsxImportSource: "preact" },
};

const SITE_APP = `import type { App, AppContext as ContextOf } from "@deco/deco";
import htmx from "apps/htmx/mod.ts";
import website, { type Props } from "apps/website/mod.ts";
import manifest, { type Manifest } from "../manifest.gen.ts";

type Dependencies = [ReturnType<typeof website>, ReturnType<typeof htmx>];

export type AppContext = ContextOf<ReturnType<typeof Site>>;

/** @title Site */
export default function Site(state: Props): App<Manifest, Props, Dependencies> {
  // With this CDN, the site serves htmx itself.
  return { state, manifest, dependencies: [website(state), htmx({ cdn: "/_vitrine/npm" })] };
}

export { onBeforeResolveProps } from "apps/website/mod.ts";
`;

const LAYOUT = `import { asset, Head } from "$fresh/runtime.ts";
import type { ComponentType } from "preact";

/** Wraps every page and every preview. */
export default function Layout({ Component }: { Component: ComponentType }) {
  return (
    <>
      <Head>
        <link rel="stylesheet" href={asset("/site.css")} />
        <link rel="icon" href={asset("/favicon.svg")} />
      </Head>
      <Component />
    </>
  );
}
`;

const FAVICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="4" fill="#4f46e5"/></svg>\n';

const FEATURES = [
  { title: "Sections", text: "Each is a component in sections/. Its props become a form." },
  { title: "Content", text: "Pages and saved sections are JSON files in .deco/blocks/." },
  { title: "Apps", text: "One command turns an OpenAPI document into loaders and actions." },
];

export function siteTemplate(name: string): Files {
  const blocks = Object.entries(savedBlocks(name)).map(([id, block]) => [
    `.deco/blocks/${id}.json`,
    json(block),
  ]);
  return {
    "README.md": readme(name),
    ".gitignore": ".env\nnode_modules/\n",
    "deno.json": json(DENO_CONFIG),
    "manifest.gen.ts": writeManifest("site", [...Object.keys(STARTER_SECTIONS), "apps/site.ts"]),
    "apps/site.ts": SITE_APP,
    "routes/_app.tsx": LAYOUT,
    "static/site.css": STARTER_CSS,
    "static/favicon.svg": FAVICON,
    ...STARTER_SECTIONS,
    ...STARTER_ISLANDS,
    ...Object.fromEntries(blocks),
  };
}

function savedBlocks(name: string): Record<string, object> {
  return {
    site: {
      __resolveType: "site/apps/site.ts",
      routes: [
        { __resolveType: "website/loaders/pages.ts" },
        { __resolveType: "website/loaders/redirects.ts" },
      ],
      global: [{ __resolveType: "htmx/sections/htmx.tsx" }],
      flavor: { framework: "htmx" },
    },
    Header: {
      __resolveType: "site/sections/Header.tsx",
      name,
      links: [
        { label: "Features", href: "/#features" },
        { label: "Library", href: "/live/library" },
      ],
    },
    Footer: { __resolveType: "site/sections/Footer.tsx", text: "Served by Vitrine" },
    "pages-home": {
      __resolveType: "website/pages/Page.tsx",
      name: "Home",
      path: "/",
      seo: { __resolveType: "website/sections/Seo/SeoV2.tsx", title: name },
      sections: [
        { __resolveType: "Header" },
        {
          __resolveType: "site/sections/Hero.tsx",
          title: "Your site starts here",
          text: "Every part of this page is a section. Open one in the library and watch it change as you type.",
          button: { label: "Open the library", href: "/live/library" },
        },
        { __resolveType: "site/sections/Features.tsx", features: FEATURES },
        { __resolveType: "site/sections/Counter.tsx", count: 0 },
        { __resolveType: "site/sections/Applause.tsx" },
        { __resolveType: "Footer" },
      ],
    },
  };
}

function readme(name: string): string {
  return `# ${markdownText(name)}

A deco site, served by Vitrine.

\`\`\`sh
vitrine dev                    # the site, and its library at /live/library
vitrine new section Pricing
vitrine deploy
\`\`\`

| Path | Holds |
| --- | --- |
| \`sections/\` | Components. Their props' types make the editor's forms |
| \`islands/\` | Components that also run in the browser |
| \`.deco/blocks/\` | Pages, saved sections and settings |
| \`static/\` | Files served as they are, such as \`site.css\` |
| \`routes/_app.tsx\` | What wraps every page |
| \`apps/\` | The apps that a saved block may install |

To use deco's own apps and components, and to give your editor their types, add this to the
\`imports\` of \`deno.json\`. The next build downloads what the site uses.

\`\`\`json
"apps/": "https://cdn.jsdelivr.net/gh/deco-cx/apps@0.160.0/"
\`\`\`
`;
}
