// Shorthands for the blocks that the tests save and preview.

export { page, text } from "../../support/temp-site.ts";

export type Blocks = Record<string, object | null>;

export const PAGE = "website/pages/Page.tsx";
export const TEXT = "site/sections/Text.tsx";

export function block(name: string, props: object = {}): object {
  return { __resolveType: name, ...props };
}

export const section = (name: string, props?: object) => block(`site/sections/${name}.tsx`, props);
export const rust = (name: string, props?: object) => block(`vitrine/sections/${name}.tsx`, props);
export const loader = (name: string, props?: object) => block(`site/loaders/${name}.ts`, props);
export const matcher = (name: string, props?: object) =>
  block(`website/matchers/${name}.ts`, props);

export const box = (...items: object[]) => section("Box", { items });
export const counter = (label: unknown) => section("Counter", { label });
export const json = (value: unknown) => section("Json", { value });
export const lazy = (child: object) =>
  block("website/sections/Rendering/Lazy.tsx", { section: child });

export function variants(...choices: [rule: object, value: unknown][]): object {
  const list = choices.map(([rule, value]) => ({ rule, value }));
  return block("website/flags/multivariate.ts", { variants: list });
}

export function either(rule: object, matched: unknown, otherwise: unknown): object {
  return variants([rule, matched], [matcher("always"), otherwise]);
}

/** The fixture's own `site` block, with these props changed and these routes added. */
export function siteBlock(props: object = {}, ...routes: object[]): object {
  return block("site/apps/site.ts", {
    flavor: { framework: "htmx" },
    routes: [block("website/loaders/pages.ts"), block("website/loaders/redirects.ts"), ...routes],
    ...props,
  });
}

export function routes(...list: [pathTemplate: string, handler: object, more?: object][]): object {
  const route = ([pathTemplate, value, more]: (typeof list)[number]) => ({
    pathTemplate,
    handler: { value },
    ...more,
  });
  return block("website/flags/everyone.ts", { routes: list.map(route) });
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Blocks `name 0` to `name count`, each made from a reference to the next. */
export function chain(
  name: string,
  count: number,
  link: (next: object) => object,
  last: object,
): Blocks {
  const links = times(count, (index) => [`${name} ${index}`, link(block(`${name} ${index + 1}`))]);
  return { ...Object.fromEntries(links), [`${name} ${count}`]: last };
}
