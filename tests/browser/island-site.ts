// A Fresh site for one test file: a few islands, and a page at `/Name` for each `sections/Name.tsx`.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packageRoot } from "../../cli/paths.ts";
import { type Files, page, SITE_BLOCK, writeSite } from "../support/temp-site.ts";

/** The installed copy stands in for the registry's. */
const installed = (file: string): string =>
  pathToFileURL(join(packageRoot, "node_modules", "@preact", file)).href;

/** Every module gets these. The compiler drops those that it does not use. */
const IMPORTS = `
  import { Component, createContext } from "preact";
  import { memo } from "preact/compat";
  import { useContext, useEffect, useId, useState } from "preact/hooks";
  import { signal, useSignal } from "@preact/signals";
  import { Head, IS_BROWSER, Partial } from "$fresh/runtime.ts";
  import { redirect } from "@deco/deco";
  import { usePartialSection, useSection } from "@deco/deco/hooks";
  import { Button } from "site/components/Button.tsx";`;

const ISLAND_IMPORTS = `
  import Counter from "site/islands/Counter.tsx";
  import Drawer from "site/islands/Drawer.tsx";`;

const COMMON: Record<string, string> = {
  "islands/Counter.tsx": `export default function Counter({ id, label = id }) {
    const [count, setCount] = useState(0);
    useEffect(() => () => { (globalThis.ended ??= []).push(id); }, []);
    return <Button id={id} onClick={() => setCount(count + 1)}>{label} {count}</Button>;
  }`,
  "islands/Drawer.tsx": `export default function Drawer({ id, startsOpen, children }) {
    const [isOpen, setOpen] = useState(startsOpen);
    return <>
      <Button id={id + "-toggle"} onClick={() => setOpen(!isOpen)}>Toggle</Button>
      <aside id={id}>{isOpen && children}</aside>
    </>;
  }`,
};

export function section(name: string, props: object = {}): object {
  return { __resolveType: `site/sections/${name}.tsx`, ...props };
}

export function lazy(inner: object): object {
  return { __resolveType: "website/sections/Rendering/Lazy.tsx", section: inner };
}

export function writeIslandSite(
  modules: Record<string, string>,
  blocks: Record<string, object> = {},
): string {
  const files: Files = {
    "deno.json": {
      imports: {
        "site/": "./",
        "@preact/signals": installed("signals/dist/signals.mjs"),
        "@preact/signals-core": installed("signals-core/dist/signals-core.mjs"),
      },
    },
    // Disabled until its island is alive, so that a click waits for that.
    "components/Button.tsx": `import { useEffect, useState } from "preact/hooks";
      export function Button(props) {
        const [isAlive, setAlive] = useState(false);
        useEffect(() => setAlive(true), []);
        return <button type="button" {...props} disabled={!isAlive} />;
      }`,
  };
  const pages: Record<string, object> = {};
  for (const [file, code] of Object.entries({ ...COMMON, ...modules })) {
    const name = /^sections\/(.+)\.tsx$/.exec(file)?.[1];
    if (name) pages[`page-${name}`] = page(`/${name}`, section(name));
    files[file] = file.endsWith(".tsx") ? IMPORTS + (name ? ISLAND_IMPORTS : "") + code : code;
  }
  const site = { ...SITE_BLOCK, flavor: { framework: "fresh" } };
  return writeSite(files, { site, ...pages, ...blocks });
}
