// Gathers the islands of one section as it is drawn, and adds what they need to its HTML.
// Each section writes all of its own props, so its HTML works wherever it is sent.

import site from "vitrine:site";
import type { Script } from "../../bundled-site.ts";
import { type IslandRecord, type IslandTable, opening, SCRIPTS_PATH } from "../../markers.ts";
import type { Scope } from "../scope.ts";
import { claim } from "./claims.ts";
import { PropsWriter } from "./props.ts";

/** What `useId` counts with: a prefix and the next number. */
export type IdMask = [prefix: string, count: number];

export interface DrawnIsland extends Omit<IslandRecord, "script" | "props"> {
  script: Script;
  props: object;
}

/** A table is named by its content, which is known only once its markers have been drawn. */
export const UNNAMED = "";

function markerStart(table: string): string {
  return opening("island", { table, index: 0 }).replace(/"index".*/, "");
}

export class Table {
  readonly islands: DrawnIsland[] = [];

  constructor(
    private readonly scope: Scope,
    readonly idMask: IdMask,
  ) {}

  complete(html: string): string {
    if (this.islands.length === 0) return html;
    const { runtime, signals } = site.build.browser;
    const writer = new PropsWriter();
    const islands = this.islands.map(({ script, props, ...island }) => ({
      ...island,
      script: script.name,
      props: writer.write(props) ?? null,
    }));
    const usedSignals = writer.hasSignals ? signals : undefined;
    const { name, shared } = claim(
      this.scope,
      this.idMask[0] + JSON.stringify(writer.entries),
      writer.indexes,
    );

    const [unnamed, named] = [markerStart(UNNAMED), markerStart(name)];
    for (const island of islands) {
      if (typeof island.children === "string") {
        island.children = island.children.replaceAll(unnamed, named);
      }
    }
    const table: IslandTable = {
      name,
      build: site.build.id,
      runtime: runtime.name,
      signals: usedSignals?.name,
      islands,
      entries: writer.entries,
      shared,
    };
    this.#preload([runtime, usedSignals ?? [], this.islands.map(({ script }) => script)].flat());
    // In the section and not in the head, which htmx drops.
    const loader = `<script type="module" src="${SCRIPTS_PATH}${runtime.name}" data-islands></script>`;
    return html.replaceAll(unnamed, named) + loader + opening("table", table);
  }

  /** One piece for each file, since the head keeps identical pieces once. */
  #preload(scripts: Script[]): void {
    const { scope } = this;
    const files = new Set(scripts.flatMap(({ name, imports }) => [name, ...imports]));
    scope.enter((wasm) => {
      for (const file of files) {
        wasm.addToHead(scope.id, `<link rel="modulepreload" href="${SCRIPTS_PATH}${file}">`);
      }
    });
  }
}

let current: Table | undefined;

/** The table of the section being drawn. */
export function currentTable(): Table | undefined {
  return current;
}

export function withIslands(scope: Scope, idMask: IdMask, draw: () => string): string {
  const outer = current;
  const table = new Table(scope, idMask);
  current = table;
  try {
    return table.complete(draw());
  } finally {
    current = outer;
  }
}
