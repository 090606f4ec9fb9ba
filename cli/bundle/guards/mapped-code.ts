// A bundle with its source map: where its code came from, and how the map follows insertions.

import {
  decodedMappings,
  encodedMappings,
  presortedDecodedMap,
  type SourceMapSegment,
  TraceMap,
} from "@jridgewell/trace-mapping";
import { applyEdits, type Range } from "../edits.ts";

export interface Original {
  /** As the map has it. */
  source: string;
  line: number;
  column: number;
}

/** `text` has no line break. */
export interface Insertion {
  offset: number;
  text: string;
}

export class MappedCode {
  readonly #map: TraceMap;
  readonly #lineStarts = [0];

  constructor(
    readonly code: string,
    private readonly sourceMap: string,
  ) {
    this.#map = new TraceMap(sourceMap);
    for (const { index, 0: lineBreak } of code.matchAll(/\r\n|[\n\r\u2028\u2029]/g)) {
      this.#lineStarts.push(index + lineBreak.length);
    }
  }

  /** Of the first mapped code in the range. Code before it may belong to another module. */
  originOf({ start, end }: Range): Original | undefined {
    // esbuild maps a statement from the start of its indentation.
    while (this.code[start - 1] === " ") start--;
    const lines = decodedMappings(this.#map);
    for (let line = this.#lineAt(start); (this.#lineStarts[line] ?? end) < end; line++) {
      const lineStart = this.#lineStarts[line] as number;
      const segments = lines[line] ?? [];
      const segment = segments[countWhile(segments, ([column]) => lineStart + column < start)];
      if (!segment || segment.length === 1 || lineStart + segment[0] >= end) continue;
      const source = this.#map.sources[segment[1]] ?? "";
      return { source, line: segment[2] + 1, column: segment[3] + 1 };
    }
    return undefined;
  }

  /** The insertions are in the order of the code, here and in `mapWith`. */
  codeWith(insertions: Insertion[]): string {
    const edits = insertions.map(({ offset, text }) => ({ start: offset, end: offset, text }));
    return applyEdits(this.code, edits);
  }

  mapWith(insertions: Insertion[]): string {
    let next = 0;
    const mappings = decodedMappings(this.#map).map((segments, line) => {
      const lineStart = this.#lineStarts[line] as number;
      while ((insertions[next]?.offset ?? lineStart) < lineStart) next++;
      let shift = 0;
      return segments.map((segment) => {
        const offset = lineStart + segment[0];
        for (let one = insertions[next]; one && one.offset <= offset; one = insertions[++next]) {
          shift += one.text.length;
        }
        return shift === 0 ? segment : (segment.with(0, segment[0] + shift) as SourceMapSegment);
      });
    });
    const shifted = presortedDecodedMap({ version: 3, names: [], sources: [], mappings });
    return JSON.stringify({ ...JSON.parse(this.sourceMap), mappings: encodedMappings(shifted) });
  }

  #lineAt(offset: number): number {
    return countWhile(this.#lineStarts, (start) => start <= offset) - 1;
  }
}

/** How many items at the start of a sorted list pass the test. */
function countWhile<Item>(items: readonly Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}
