// Reads what worker/bridge/islands/props.ts wrote.

import { type Entry, type IslandTable, identityOf, type Member } from "../../markers.ts";
import type { Reply } from "../spans.ts";

export type CreateSignal = () => { value: unknown };

export function readProps(
  props: Member,
  table: IslandTable,
  { values }: Reply,
  signal: CreateSignal,
): object {
  const read = (member: Member | undefined): unknown => {
    if (!Array.isArray(member)) return member;
    const [index] = member;
    if (typeof index === "string") return BigInt(index);
    const identity = table.shared[index] ?? identityOf(table.name, index);
    if (!values.has(identity)) create(table.entries[index] as Entry, identity);
    return values.get(identity);
  };

  /** Each value is known before its members are read, so that a cycle finds it. */
  const create = (entry: Entry, identity: string): void => {
    if (Array.isArray(entry) && entry[0] === "bytes") {
      values.set(
        identity,
        Uint8Array.from(atob(entry[1]), (character) => character.charCodeAt(0)),
      );
    } else if (Array.isArray(entry) && entry[0] === "signal") {
      const created = signal();
      values.set(identity, created);
      created.value = read(entry[1]);
    } else {
      const copy = (Array.isArray(entry) ? [...entry[1]] : { ...entry }) as Record<string, unknown>;
      values.set(identity, copy);
      for (const key of Object.keys(copy)) copy[key] = read(copy[key] as Member);
    }
  };

  return read(props) as object;
}
