// Values from Rust to JavaScript. src/edge/wire.rs is the other end, and explains the format.

import { failed, secret } from "./natives.ts";
import type { Scope } from "./scope.ts";
import { takeStaged } from "./staging.ts";
import { engineFunction, section } from "./stand-ins.ts";

enum HoleKind {
  Host,
  Section,
  Function,
  Secret,
  Failed,
  Position,
  Copy,
}

type Hole = [kind: HoleKind, ...path: (string | number)[]];

type Json = unknown[] | Record<string, unknown>;

function filling(scope: Scope, kind: HoleKind, thing: unknown): unknown {
  if (kind === HoleKind.Host || kind === HoleKind.Position) return thing;
  if (kind === HoleKind.Copy) return cloned(thing as Json);
  if (kind === HoleKind.Section) return section(scope, thing as number);
  const [id, detail] = thing as [number, string | null];
  if (kind === HoleKind.Function) return engineFunction(scope, id, detail);
  return kind === HoleKind.Secret ? secret(id, detail) : failed(id, detail);
}

/** Site code may change what it is given, so each use gets a copy. Strings are shared. */
function cloned(original: Json): Json {
  if (Array.isArray(original)) {
    return original.map((item) => (typeof item === "object" && item ? cloned(item as Json) : item));
  }
  const copy = { ...original };
  for (const key in copy) {
    const member = copy[key];
    if (typeof member === "object" && member) copy[key] = cloned(member as Json);
  }
  return copy;
}

/** `holes` is `,hole,hole…`, and a thing has been staged for each. */
export function decode(scope: Scope, json: string, holes: string): unknown {
  if (!holes) return JSON.parse(json);
  const parsed: unknown[] = JSON.parse(`[0${holes}]`);
  parsed[0] = JSON.parse(json);
  const things = takeStaged(parsed.length - 1);
  for (const [index, thing] of things.entries()) {
    const hole = parsed[index + 1] as Hole;
    let parent = parsed as unknown as Record<string | number, unknown>;
    let key: string | number = 0;
    for (let step = 1; step < hole.length; step++) {
      parent = parent[key] as typeof parent;
      key = hole[step] as string | number;
    }
    parent[key] = filling(scope, hole[0], thing);
  }
  return parsed[0];
}
