// One island on the page, from loading its code to its removal.

import { type ComponentType, h } from "preact";
import {
  ISLAND_FAILED,
  type IslandFailure,
  type IslandRecord,
  type IslandTable,
} from "../../markers.ts";
import { contentOf, keepingFocus, nodesOf, place, remove } from "../nodes.ts";
import { findSpans, islandOf, type Span, scriptUrl } from "../spans.ts";
import { Children } from "./children.ts";
import { htmlOf, parseBeside } from "./html.ts";
import { readProps } from "./props.ts";
import { createRoot, type Root } from "./root.ts";

/** An appended section repeats the ids of the one before it, and its islands must not. */
const idPrefixes = new Set<string>();

/**
 * Brings an island alive, and returns the function that ends it. If it fails, it keeps the server's
 * markup. `onSettled` is called either way.
 */
export function startIsland(
  span: Span,
  context: object | undefined,
  onSettled: () => void,
): () => void {
  let [{ file, ids }] = islandOf(span) as [IslandRecord, IslandTable];
  while (idPrefixes.has(ids)) ids += "_";
  idPrefixes.add(ids);
  const idMask = [ids, 0];
  /** The last that the server sent for it, until it ends. */
  let latest: Span | undefined;
  let serverHtml: string;
  let render: Root | undefined;

  async function show(sent: Span): Promise<void> {
    const [record, table] = islandOf(sent) as [IslandRecord, IslandTable];
    latest = sent;
    // `asset()` needs it, perhaps as the module loads.
    globalThis.vitrineBuild = table.build;
    const module = await import(scriptUrl(record.script));
    const signals = table.signals && (await import(scriptUrl(table.signals)));
    if (latest !== sent) return;
    const props = readProps(record.props, table, sent.reply, signals?.signal);
    keepingFocus(() => draw(module[record.export], props, record, sent));
  }

  function draw(component: ComponentType, props: object, record: IslandRecord, sent: Span): void {
    const { slots: spare, reply } = sent;
    serverHtml = htmlOf(contentOf(sent));
    // Kept on the record, for an island that a script takes off the page and puts back.
    if (spare[0]) record.children = htmlOf(nodesOf(spare[0]));
    if (render) spare.length = 0;
    // Out of Preact's sight, or it would take them for the island's own markup.
    place(spare.flatMap(nodesOf), document.body, null);
    const html = record.children as string;
    const children = html ? [h(Children, { html, reply, spare })] : [];

    span.update = (newer) => show(newer).catch(onError);
    render ??= createRoot(span, { context, onError });
    // `useId` counts with the nearest mask above it.
    render(Object.assign(h(component, props, ...children), { __m: idMask }));
    remove(spare.splice(0).flatMap(nodesOf));
  }

  function onError(error: unknown, isFatal?: boolean): void {
    dispatchEvent(new CustomEvent<IslandFailure>(ISLAND_FAILED, { detail: { file, error } }));
    reportError(error);
    // Preact is still at work on it.
    if (isFatal) queueMicrotask(restoreServerMarkup);
  }

  function restoreServerMarkup(): void {
    if (!latest) return;
    const holder = parseBeside(span.end, serverHtml);
    findSpans(holder, latest.reply);
    end();
    remove(contentOf(span));
    span.end.before(...holder.childNodes);
  }

  function end(): void {
    if (latest) idPrefixes.delete(ids);
    latest = span.update = undefined;
    render?.(null);
  }

  show(span).catch(onError).then(onSettled);
  return end;
}
