// Puts `_app.tsx` and the `_layout` files around a page.

import { type ComponentType, h, type VNode } from "preact";
import { loadIslands } from "../islands/registry.ts";
import type { Scope } from "../scope.ts";
import { runtime } from "../site-api.ts";
import type { RouteFile } from "./files.ts";
import { loadOption, loadOptionalOption, logOptionFailure, option } from "./options.ts";

/** A component, or a function of the request and the context, which may be async. */
type Layer = (...args: unknown[]) => unknown;
type ContextFor = (Component: ComponentType) => object;

const Nothing = (): null => null;
let isPrepared = false;

/** Goes on at once if it can, so that a page that never waits makes no promise. */
function after<Given>(given: Given, next: (value: Awaited<Given>) => unknown): unknown {
  return given instanceof Promise ? given.then(next) : next(given as Awaited<Given>);
}

/**
 * The element, or a promise of it. `files` are outermost first, and the last is given `page`.
 * A layer that answers with a Response has it thrown.
 */
export function layered(
  scope: Scope,
  files: RouteFile[],
  contextFor: ContextFor,
  page: ComponentType = Nothing,
): unknown {
  if (!isPrepared || files.some((file) => !file.exports)) {
    const loading = [loadIslands(), loadOptionalOption("render"), loadOption("Layout")];
    return scope
      .outliving(Promise.all([...loading, ...files.map((file) => file.load())]))
      .then(() => {
        isPrepared = true;
        return layered(scope, files, contextFor, page);
      });
  }
  const exported = files.flatMap((file) => (file.exports?.default as Layer | undefined) ?? []);
  const layers = option("Layout") ? [htmxLayout(scope)] : exported;
  const drawn: ComponentType[] = [];
  const from = (index: number): unknown => {
    const layer = layers[index];
    if (!layer) return after(withRenderOption(scope), () => h(drawn[0] ?? page, {}));
    const context = contextFor(() => h(drawn[index + 1] ?? page, {}));
    if (!takesRequest(layer)) {
      // Its context is passed as it is, since copying would count as reading all of it.
      drawn[index] = () => (isClass(layer) ? h(layer, context) : (layer(context) as VNode));
      return from(index + 1);
    }
    return after(layer(scope.request, context), (made) => {
      if (made instanceof Response) throw made;
      drawn[index] = () => made as VNode;
      return from(index + 1);
    });
  };
  return from(0);
}

function isClass(layer: unknown): layer is ComponentType {
  return Boolean((layer as Layer).prototype?.render);
}

function takesRequest(layer: Layer): boolean {
  return !isClass(layer) && (layer.length > 1 || layer.constructor.name === "AsyncFunction");
}

/** The `Layout` of deco's htmx bindings. A site that has one does not run Fresh. */
function htmxLayout(scope: Scope): Layer {
  const Layout = option("Layout") as ComponentType<{ hmrUniqueId: string; revision: string }>;
  return (context) => {
    const { Component } = context as { Component: ComponentType };
    return h(Layout, { hmrUniqueId: runtime.buildId, revision: scope.revision }, h(Component, {}));
  };
}

/** A page is better in the wrong language than without its layouts. */
function withRenderOption(scope: Scope): unknown {
  const failed = (error: unknown): void => logOptionFailure("render", error);
  try {
    const running = runRenderOption(scope);
    return running instanceof Promise ? running.catch(failed) : running;
  } catch (error) {
    return failed(error);
  }
}

/** Fresh's `render` option. It runs before the page is drawn, so its own `render` gives no markup. */
function runRenderOption(scope: Scope): unknown {
  const render = option("render") as Layer | undefined;
  if (!render) return undefined;
  const context = {
    id: runtime.buildId,
    lang: "en",
    styles: [] as string[],
    state: new Map(),
    get url() {
      return scope.url;
    },
    get route() {
      return scope.pathTemplate;
    },
  };
  return after(
    render(context, () => ""),
    () => {
      const { lang, styles } = context;
      const css = styles.join("\n").replace(/<\/(?=style)/gi, "<\\/");
      scope.enter((wasm) => {
        wasm.setLanguage(scope.id, String(lang));
        if (css) wasm.addToHead(scope.id, `<style>${css}</style>`);
      });
    },
  );
}
