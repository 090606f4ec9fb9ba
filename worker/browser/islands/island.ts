// One island on the page, from loading its code to its removal.

import { type ComponentChildren, type ComponentType, h } from "preact";
import {
  ISLAND_FAILED,
  type IslandFailure,
  type IslandRecord,
  type IslandTable,
} from "../../markers.ts";
import { contentOf, htmlOf, keepingFocus, nodesOf, parseWithin, place, remove } from "../nodes.ts";
import { findSpans, islandOf, type Span } from "../spans.ts";
import { loadScript } from "../watch.ts";
import { Children, type Markup } from "./children.ts";
import { type CreateSignal, readProps } from "./props.ts";
import { createRoot } from "./root.ts";

/** An appended section repeats the ids of the one before it, and its islands must not. */
const idPrefixes = new Set<string>();

export class Island {
  isLoading = true;
  /** The last that the server sent for it. */
  #latest: Span;
  #serverHtml = "";
  #idMask: [prefix: string, count: number] | undefined;
  #render: ((content: ComponentChildren) => void) | undefined;

  constructor(
    private readonly span: Span,
    private readonly context: object | undefined,
  ) {
    this.#latest = span;
  }

  /** Never rejects: an island that fails keeps the server's markup. */
  async show(sent: Span): Promise<void> {
    const [record, table] = islandOf(sent) as [IslandRecord, IslandTable];
    this.#latest = sent;
    try {
      // `asset()` needs it, perhaps as the module loads.
      globalThis.vitrineBuild = table.build;
      const [module, signals] = await Promise.all([
        loadScript(record.script),
        table.signals ? loadScript(table.signals) : undefined,
      ]);
      if (this.#latest !== sent || !this.span.start.isConnected) return;
      const props = readProps(record.props, table, sent.reply, signals?.signal as CreateSignal);
      keepingFocus(() => this.#draw(module[record.export] as ComponentType, props, record));
    } catch (error) {
      report(error, record);
    } finally {
      this.isLoading = false;
    }
  }

  #draw(component: ComponentType, props: object, record: IslandRecord): void {
    const { span, context } = this;
    const { slots, reply } = this.#latest;
    this.#serverHtml = htmlOf(contentOf(this.#latest));
    // Kept on the record, for an island that a script takes off the page and puts back.
    if (slots[0]) record.children = htmlOf(nodesOf(slots[0]));
    const spare = slots.splice(0).filter(() => !this.#render);
    // Out of Preact's sight, or it would take them for the island's own markup.
    for (const slot of spare) place(nodesOf(slot), document.body, null);
    const markup: Markup = { html: record.children as string, reply, spare };
    const given = record.children ? { ...props, children: h(Children, { markup }) } : props;

    this.#idMask ??= [unusedPrefix(record.ids), 0];
    this.#render ??= createRoot(span, {
      context,
      onError: (error, isFatal) => {
        report(error, record);
        if (isFatal) queueMicrotask(() => this.#restoreServerMarkup());
      },
    });
    span.update = (newer) => this.show(newer);
    // `useId` counts with the nearest mask above it.
    this.#render(Object.assign(h(component, given), { __m: this.#idMask }));
    for (const slot of spare.splice(0)) remove(nodesOf(slot));
  }

  #restoreServerMarkup(): void {
    const { end } = this.span;
    this.unmount();
    if (!end.parentElement) return;
    remove(contentOf(this.span));
    const holder = parseWithin(end.parentElement, this.#serverHtml);
    findSpans(holder, this.#latest.reply);
    end.before(...holder.childNodes);
  }

  unmount(): void {
    this.#render?.(null);
    this.span.update = undefined;
    idPrefixes.delete(this.#idMask?.[0] as string);
    // Whatever is still loading is no longer the latest.
    this.#latest = { ...this.#latest };
  }
}

function unusedPrefix(wanted: string): string {
  let prefix = wanted;
  for (let copy = 1; idPrefixes.has(prefix); copy++) prefix = `${wanted}c${copy}`;
  idPrefixes.add(prefix);
  return prefix;
}

function report(error: unknown, { file }: IslandRecord): void {
  const detail: IslandFailure = { file, message: String((error as Error)?.message ?? error) };
  dispatchEvent(new CustomEvent(ISLAND_FAILED, { detail }));
  reportError(error);
}
