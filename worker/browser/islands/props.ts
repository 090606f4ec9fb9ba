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
    if (identity in values) return values[identity];

    const entry = table.entries[index] as Entry;
    const [kind, content] = Array.isArray(entry) ? entry : [];
    let value: object = { ...entry };
    if (kind === "list") value = [...(content as Member[])];
    if (kind === "signal") value = signal();
    if (kind === "bytes")
      value = Uint8Array.from(atob(content as string), (one) => one.charCodeAt(0));
    // It is known before its members are read, so that a cycle finds it.
    values[identity] = value;
    const members = value as Record<string, unknown>;
    if (kind === "signal") members.value = read(content as Member);
    else if (kind !== "bytes")
      for (const key in members) members[key] = read(members[key] as Member);
    return value;
  };
  return read(props) as object;
}
