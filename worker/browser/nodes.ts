// Small operations on runs of sibling nodes.

/** Two siblings, and all that lies between them. */
export interface Bounds {
  start: ChildNode;
  end: ChildNode;
}

export function nodesOf({ start, end }: Bounds): ChildNode[] {
  const nodes = [start];
  for (let node = start; node !== end && node.nextSibling; nodes.push(node)) {
    node = node.nextSibling;
  }
  return nodes;
}

export function contentOf(bounds: Bounds): ChildNode[] {
  return nodesOf(bounds).slice(1, -1);
}

export function remove(nodes: ChildNode[]): void {
  for (const node of nodes) node.remove();
}

export function isElement(node: Node): node is Element {
  return node.nodeType === 1;
}

export function follows(node: Node, earlier: Node): boolean {
  return (earlier.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING) > 0;
}

/** Where the browser can, nodes that are on the page keep their state: a frame does not reload. */
export function place(nodes: Node[], parent: Node, before: Node | null): void {
  for (const node of nodes) {
    const isMove = "moveBefore" in parent && parent.isConnected && document.contains(node);
    parent[(isMove ? "moveBefore" : "insertBefore") as "insertBefore"](node, before);
  }
}

export function keepingFocus(change: () => void): void {
  const focused = document.activeElement as HTMLElement | null;
  change();
  if (document.activeElement === document.body) focused?.focus({ preventScroll: true });
}

export function parseDocument(html: string): Document {
  return new DOMParser().parseFromString(html, "text/html");
}

/** Parses as if inside `parent`, which matters in a table or an SVG. Returns a holder. */
export function parseWithin(parent: Element, html: string): Element {
  const holder = inert.importNode(parent);
  holder.innerHTML = html;
  silenceNoscripts(holder);
  return holder;
}

/** Markup that is parsed apart from the page has real elements in these, which would load. */
export function silenceNoscripts(root: ParentNode): void {
  for (const noscript of root.querySelectorAll("noscript")) noscript.replaceChildren();
}

export function htmlOf(nodes: Node[]): string {
  const holder = inert.createElement("div");
  for (const node of nodes) holder.append(inert.importNode(node, true));
  return holder.innerHTML;
}

/** Nothing in this document loads or runs. */
const inert = parseDocument("<!doctype html>");
