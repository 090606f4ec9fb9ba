// Draws with Preact. Each section is a render of its own, started by the engine, which wraps it
// and contains its failures. A parent's context still reaches its children.

import site from "vitrine:site";
import { type Component, type ComponentType, h, isValidElement, options, type VNode } from "preact";
import { jsxTemplate } from "preact/jsx-runtime";
import { renderToString } from "preact-render-to-string";
import { withActiveLinks } from "../site/fresh/active-links.ts";
import { inherit } from "./inherited.ts";
import { countingIdsWith } from "./islands/boundary.ts";
import { type IdMask, withIslands } from "./islands/table.ts";
import type { SiteModule } from "./modules.ts";
import { errorOf, unwrap } from "./natives.ts";
import type { Scope } from "./scope.ts";
import { activeCall, SectionContext, type SiteSection } from "./site-api.ts";

type Props = Record<string, unknown>;

// preact-render-to-string stays at 6.6, since later versions drop attributes such as `onload="…"`.
// Sites have error boundaries of their own.
(options as { errorBoundaries?: boolean }).errorBoundaries = true;

class DrawnSection implements SiteSection {
  constructor(
    readonly scope: Scope,
    readonly id: string,
  ) {}

  get metadata(): SiteSection["metadata"] {
    const { scope } = this;
    return scope.enter((wasm) =>
      wasm.readSection(scope.id, 0, "metadata"),
    ) as SiteSection["metadata"];
  }

  get request(): Request {
    return this.scope.request;
  }

  get device(): string {
    return this.scope.device;
  }

  get resolveChain(): unknown[] {
    return this.metadata.resolveChain;
  }

  link(props: unknown, href?: string): string {
    const { scope } = this;
    const json = JSON.stringify(props ?? {});
    const page = href == null ? undefined : String(href);
    const link = scope.enterToDraw((wasm) => wasm.link(scope.id, json, page));
    return typeof link === "string" ? link : (unwrap(link) as string);
  }
}

function render(scope: Scope, id: string, element: unknown): string {
  const root = h(SectionContext.Provider, { value: new DrawnSection(scope, id) }, element as VNode);
  // `useId` counts from this mask. With the section's id in it, ids stay unique on a page, and the
  // same when the section is fetched again.
  const mask: IdMask = [id, 0];
  const draw = (): string => renderToString(countingIdsWith(mask, root), scope.inherited?.context);
  const drawMarked = site.usesFresh ? (): string => withActiveLinks(scope, draw) : draw;
  const drawAll = (): string => scope.within(0, () => withIslands(scope, mask, drawMarked));
  return (scope.steadyRandom?.while(id, drawAll) ?? drawAll()).toWellFormed();
}

export function drawExport(
  scope: Scope,
  module: SiteModule,
  name: string,
  props: Props | undefined,
  id: string,
): string {
  const component = module.exports[name];
  if (typeof component !== "function") throw new TypeError(`the ${name} export is not a component`);
  const failure = errorOf(props);
  if (failure) throw failure;
  const given = name === "ErrorFallback" ? { error: errorOf(props?.error) } : props;
  return render(scope, id, h(component as ComponentType<Props>, given ?? {}));
}

export function drawElement(scope: Scope, element: unknown): string {
  if (element == null || isValidElement(element)) return render(scope, "0", element);
  const { Component, props } = element as { Component?: ComponentType<Props>; props?: Props };
  if (typeof Component !== "function") throw new TypeError("expected a section, with a Component");
  return render(scope, "0", h(Component, props ?? {}));
}

/** The `Component` of a section that is passed as a prop. */
export function childSection(id: number, ownProps: () => unknown): ComponentType<Props> {
  return function Section(this: Component | undefined, props: Props) {
    const scope = activeCall.getStore()?.scope as Scope;
    // Props that have not crossed yet are the engine's to use as they are.
    const given = ownProps() === undefined && Object.keys(props).length === 0 ? undefined : props;
    const outer = scope.inherited;
    const onRead = (): void => scope.observe("context");
    scope.inherited = this?.context ? inherit(this.context, onRead) : outer;
    try {
      const contexts = scope.inherited?.names ?? "";
      const html = scope.enterToDraw((wasm) => wasm.drawSection(scope.id, id, given, contexts));
      if (html === undefined) throw new Error("this section belongs to a request that has ended");
      return jsxTemplate([html]);
    } finally {
      scope.inherited = outer;
    }
  };
}
