// Draws an island between markers, and its children between markers of their own.

import { type Component, type ComponentChildren, type ComponentType, h, type VNode } from "preact";
import { jsxTemplate } from "preact/jsx-runtime";
import { renderToString } from "preact-render-to-string";
import type { Script } from "../../bundled-site.ts";
import { closing, opening } from "../../markers.ts";
import { keysAround } from "./keys.ts";
import { Owned, ownerIn } from "./owner.ts";
import { isElement } from "./props.ts";
import { currentTable, type DrawnIsland, type IdMask, type Table, UNNAMED } from "./table.ts";

type Props = { children?: unknown };

export interface Island {
  component: ComponentType<Props>;
  file: string;
  export: string;
  /** Absent if it could not be built for the browser. */
  script: Script | undefined;
}

/** Elements that stand for the island's own component, inside its boundary. */
const bare = new WeakSet<VNode>();

export function isBare(vnode: VNode): boolean {
  return bare.has(vnode);
}

export function drawIsland(
  island: Island,
  vnode: VNode<Props>,
  context: object,
): ComponentChildren {
  const { component, file, script } = island;
  const { props } = vnode;
  const table = currentTable();
  if (!table || ownerIn(context) !== "server") return bareElement(component, props);
  if (typeof props.children === "function") {
    throw new TypeError(`${file}: an island's children cannot be a function`);
  }

  const { children, ...others } = props;
  const hasMarkup = holdsMarkup(children);
  if (!script) {
    const given = hasMarkup ? { ...others, children: serverMarkup(table, children) } : props;
    return h(Owned, { by: "island" }, bareElement(component, given));
  }

  const index = table.islands.length;
  const ids = `${table.idMask[0]}i${index}`;
  const drawn: DrawnIsland = {
    file,
    script,
    export: island.export,
    props: hasMarkup ? others : props,
    ids,
  };
  table.islands.push(drawn);
  const slot = hasMarkup && h(Slot, { drawn, table }, children as ComponentChildren);
  const element = bareElement(component, slot ? { ...others, children: slot } : props);
  return [
    jsxTemplate([opening("island", { table: UNNAMED, index, keys: keysAround(vnode as VNode) })]),
    countingIdsWith([ids, 0], h(Owned, { by: "island" }, element)),
    slot && h(HiddenChildren, { drawn, slot }),
    jsxTemplate([closing("island")]),
  ];
}

function bareElement(component: Island["component"], props: Props): VNode {
  const element = h(component, props) as VNode;
  bare.add(element);
  return element;
}

/** Other children, such as text, travel as a prop. */
function holdsMarkup(children: unknown): boolean {
  return Array.isArray(children) ? children.some(holdsMarkup) : isElement(children);
}

/** `useId` counts with the nearest mask above it. */
export function countingIdsWith<Element extends object>(mask: IdMask, element: Element): Element {
  return Object.assign(element, { __m: mask });
}

/** The browser does not draw these, so they must not use up the island's ids. */
function serverMarkup({ idMask }: Table, children: unknown): ComponentChildren {
  return countingIdsWith(idMask, h(Owned, { by: "server" }, children as ComponentChildren));
}

function Slot(
  this: Component,
  { drawn, table, children }: { drawn: DrawnIsland; table: Table; children?: ComponentChildren },
): ComponentChildren {
  if (ownerIn(this.context) === "head") return children;
  drawn.children = true;
  return [
    jsxTemplate([opening("children", {})]),
    serverMarkup(table, children),
    jsxTemplate([closing("children")]),
  ];
}

/** Comes after the island, when it is known whether that showed its children. */
function HiddenChildren(
  this: Component,
  { drawn, slot }: { drawn: DrawnIsland; slot: ComponentChildren },
): null {
  if (!drawn.children) drawn.children = renderToString(slot as VNode, this.context);
  return null;
}
