// Knows the site's islands by their functions, and puts a boundary around each as it is drawn.

import site from "vitrine:site";
import { type Component, type ComponentType, Fragment, options, type VNode } from "preact";
import { type Exports, SERVER_EXPORTS } from "../../bundled-site.ts";
import { drawIsland, type Island, isBare } from "./boundary.ts";

/** Preact's hook for an element that is about to be drawn, and a component's own element. */
const hooks = options as { __b?(vnode: VNode): void };
type Drawing = Component & { __v: VNode };

/** How long a module that waits as it loads may hold up the sections that do not import it. */
const PATIENCE_MS = 2000;

const ignore = (): void => {};
const islands = new Map<unknown, Island & { boundary: ComponentType }>();
let loading: Promise<void> | undefined;

/**
 * A component is an island even where it is imported by another path, so all of them have to be
 * known before anything is drawn. Otherwise a page would depend on the requests before it.
 */
export function loadIslands(): Promise<void> {
  loading ??= registerAll();
  return loading;
}

async function registerAll(): Promise<void> {
  const files = Object.entries(site.islands);
  if (files.length === 0) return;
  watchElements();
  // A broken module fails the sections that import it, and no others.
  const loads = files.map(([file, load]) =>
    load().then((exports) => register(file, exports), ignore),
  );
  let timer: ReturnType<typeof setTimeout> | undefined;
  const patience = new Promise((resolve) => {
    timer = setTimeout(resolve, PATIENCE_MS);
  });
  await Promise.race([Promise.all(loads), patience]);
  clearTimeout(timer);
}

function register(file: string, exports: Exports): void {
  const script = site.build.browser.islands[file];
  for (const [name, component] of Object.entries(exports)) {
    if (!isComponent(component) || SERVER_EXPORTS.includes(name)) continue;
    const island = { component, file, export: name, script };
    const rival = islands.get(component);
    if (!rival || isPreferred(island, rival))
      islands.set(component, { ...island, boundary: boundaryOf(island) });
  }
}

/** Of several files that export one function, the one that costs the browser least stands for it. */
function isPreferred(island: Island, rival: Island): boolean {
  const cost = ({ script }: Island): number => script?.imports.length ?? Number.POSITIVE_INFINITY;
  return cost(island) === cost(rival) ? island.file < rival.file : cost(island) < cost(rival);
}

/** A context is a function too, and stays a context. */
function isComponent(value: unknown): value is Island["component"] {
  return typeof value === "function" && value !== Fragment && !Object.hasOwn(value, "Consumer");
}

function boundaryOf(island: Island): ComponentType {
  return function Boundary(this: Drawing) {
    // The element is the site's own, and may be looked at or drawn again.
    this.__v.type = island.component as ComponentType;
    return drawIsland(island, this.__v, this.context);
  };
}

function watchElements(): void {
  const next = hooks.__b;
  hooks.__b = (vnode) => {
    const boundary = typeof vnode.type === "function" && islands.get(vnode.type)?.boundary;
    if (boundary && !isBare(vnode)) vnode.type = boundary;
    next?.(vnode);
  };
}
