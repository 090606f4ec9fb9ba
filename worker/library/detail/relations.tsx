import type { JSX } from "preact";
import { blocksById, type Use } from "../state/catalog.ts";
import { type Entry, entriesByName, nameOf } from "../state/entries.ts";
import { hrefOf } from "../state/route.ts";

export function Relations({ entry: { type, id } }: { entry: Entry }): JSX.Element {
  const blocks = blocksById.value;
  const isUseOfThis = ({ to, target }: Use): boolean =>
    to === id && (target === "block") === (type === "blocks");
  const users = [...blocks.values()].flatMap((block) =>
    block.uses
      .filter(isUseOfThis)
      .map(({ path }): Use => ({ to: block.id, path, target: "block" })),
  );
  return (
    <>
      {type === "blocks" && <UseList title="Uses" uses={blocks.get(id)?.uses ?? []} />}
      <UseList title="Used by" uses={users} />
    </>
  );
}

function UseList({ title, uses }: { title: string; uses: Use[] }): JSX.Element {
  const byName = new Map<string, Use[]>();
  for (const use of uses) byName.set(use.to, [...(byName.get(use.to) ?? []), use]);
  return (
    <section class="relations" aria-label={title}>
      <h3>
        {title} <span class="count">{byName.size}</span>
      </h3>
      {byName.size === 0 && <p class="hint">Nothing</p>}
      <ul>
        {[...byName].map(([to, places]) => (
          <li key={to}>
            <Target {...(places[0] as Use)} />
            <code>{places.flatMap(({ path }) => path || []).join(", ")}</code>
          </li>
        ))}
      </ul>
    </section>
  );
}

function Target({ to, target }: Use): JSX.Element {
  const name = nameOf({ type: target === "block" ? "blocks" : "modules", id: to });
  const entry = entriesByName.value.get(name);
  if (entry) return <a href={hrefOf(entry)}>{target === "block" ? entry.title : to}</a>;
  return (
    <span>
      {to} {target === "missing" && <span class="badge danger">missing</span>}
    </span>
  );
}
