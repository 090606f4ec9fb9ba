// Knows the site's islands by their functions, and puts a boundary around each as it is drawn.

import site from "vitrine:site";
import { type Component, type ComponentType, Fragment, options, type VNode } from "preact";
import { type Exports, SERVER_EXPORTS } from "../../bundled-site.ts";
import { drawIsland, type Island, isBare } from "./boundary.ts";

/** Preact's hook for an element that is about to be drawn, and a component's own element. */
const hooks = options as { __b?(vnode: VNode): void };
type Drawing = Component & { __v: VNode };

const boundaries = new Map<unknown, ComponentType>();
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
  // Of several files that export one function, the one that costs the browser least stands for it.
  const cost = (file: string): number =>
    site.build.browser.islands[file]?.imports.length ?? Number.MAX_SAFE_INTEGER;
  for (const [file, load] of Object.entries(site.islands).sort(([a], [b]) => cost(a) - cost(b))) {
    // A broken module fails the sections that import it, and no others.
    register(file, await load().catch(() => ({})));
  }
  if (boundaries.size > 0) watchElements();
}

function register(file: string, exports: Exports): void {
  const script = site.build.browser.islands[file];
  for (const [name, value] of Object.entries(exports)) {
    if (!isComponent(value) || SERVER_EXPORTS.includes(name) || boundaries.has(value)) continue;
    boundaries.set(value, boundaryOf({ component: value, file, export: name, script }));
  }
}

/** A context is a function too. A stand-in for a missing import throws when it is looked at. */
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
    const boundary = typeof vnode.type === "function" && boundaries.get(vnode.type);
    if (boundary && !isBare(vnode)) vnode.type = boundary;
    next?.(vnode);
  };
}
