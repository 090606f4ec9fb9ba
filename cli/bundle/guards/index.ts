// Puts guards into the site's part of a finished bundle; worker/bridge/fuel.ts says what they do.
// They go in last and are only ever inserted, so a function without them is the same to the byte.

import { resolve } from "node:path";
import { CALL, guardText, LOOP, METER, type Place } from "../../../worker/guard-text.ts";
import { isInside, packageRoot } from "../../paths.ts";
import { parseModule } from "../compile.ts";
import { type LinkedGraph, packageFileName, SOURCE_SCHEME } from "../graph-plugin.ts";
import { findGuards } from "./find.ts";
import { type Insertion, MappedCode } from "./mapped-code.ts";

export interface Script {
  code: string;
  sourceMap: string | undefined;
}

type File = Pick<Place, "file" | "isOwn">;

/** `sourceMap` is esbuild's own. Throws if the code does not parse. */
export function withGuards(
  code: string,
  sourceMap: string,
  graph: LinkedGraph,
  keepsMap: boolean,
): Script {
  const mapped = new MappedCode(code, sourceMap);
  const files: File[] = [];
  const numbers = new Map<string, number | undefined>();
  const numberOf = (source: string): number | undefined => {
    if (!numbers.has(source)) {
      const file = siteFileOf(source, graph);
      numbers.set(source, file && files.push(file) - 1);
    }
    return numbers.get(source);
  };

  const insertions = findGuards(parseModule(code)).flatMap((guard): Insertion[] => {
    const origin = mapped.originOf(guard);
    const file = origin && numberOf(origin.source);
    if (!origin || file === undefined) return [];
    const report = `${guard.isLoop ? LOOP : CALL}(${file},${origin.line},${origin.column})`;
    return [{ offset: guard.offset, text: guardText(guard.form, guard.weight, report) }];
  });
  return {
    code: mapped.codeWith(insertions) + reporters(files),
    sourceMap: keepsMap ? mapped.mapWith(insertions) : undefined,
  };
}

/** Undefined for the bridge, Preact and generated code, which must always run to their end. */
function siteFileOf(source: string, { modules, packagesDir }: LinkedGraph): File | undefined {
  if (source.startsWith(SOURCE_SCHEME)) {
    // The site's files go by their names, and the others by their URLs.
    const name = decodeURIComponent(source.slice(SOURCE_SCHEME.length));
    const origin = modules.get(name)?.module.origin;
    return { file: origin?.name ?? name, isOwn: !origin };
  }
  const isPackage = isInside(packagesDir, resolve(packageRoot, decodeURI(source)));
  return isPackage ? { file: packageFileName(source), isOwn: false } : undefined;
}

/** At the end, so that no line moves. Site code loads later, when a request needs it. */
function reporters(files: File[]): string {
  const reporter = (name: string, isLoop: boolean): string =>
    `function ${name}(at, line, column) {
  ${METER}.check({ file: $$files[at].file, isOwn: $$files[at].isOwn, line, column, isLoop: ${isLoop} });
}`;
  const table = `const $$files = ${JSON.stringify(files)};`;
  return ["", table, reporter(LOOP, true), reporter(CALL, false), ""].join("\n");
}
