import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { blocksById } from "../state/catalog.ts";
import { historyHref, hrefOf } from "../state/route.ts";
import { type Revision, readBlockText } from "./api.ts";
import { changesWithin, splitAtChange } from "./diff.ts";
import { count, listed, revisionBefore, titleOf, type Verb } from "./revisions.ts";
import { useLoaded } from "./use-loaded.ts";

/** The blocks of a revision with no more changes than this start unfolded. */
const FEW_BLOCKS = 5;
const MOST_ROWS = 200;
/** How much of a long text is shown on either side of its change. */
const CONTEXT_CHARACTERS = 80;

export function VerbBadge({ verb }: { verb: Verb }): JSX.Element {
  return <span class={`badge verb ${verb}`}>{verb}</span>;
}

export function ChangeList({ revision }: { revision: Revision }): JSX.Element {
  const { changes } = revision;
  const blocks = listed(changes);
  const unlisted = (changes?.count ?? 0) - blocks.length;
  return (
    <div class="changes">
      {!changes && <p class="hint">What came before this revision is no longer kept.</p>}
      {blocks.map(([verb, id]) => (
        <Change key={id} {...{ revision, verb, id }} startsOpen={blocks.length <= FEW_BLOCKS} />
      ))}
      {unlisted > 0 && <p class="hint">And {count(unlisted, "more block")}.</p>}
    </div>
  );
}

interface Props {
  revision: Revision;
  verb: Verb;
  id: string;
}

function Change({ startsOpen, ...props }: Props & { startsOpen: boolean }): JSX.Element {
  const { revision, verb, id } = props;
  const [isOpen, setIsOpen] = useState(startsOpen);
  const title = titleOf(id);
  const shownAt = verb === "deleted" ? revisionBefore(revision) : revision;
  const block = blocksById.value.get(id);
  return (
    <details class="change" open={isOpen} onToggle={(event) => setIsOpen(event.currentTarget.open)}>
      <summary>
        <VerbBadge verb={verb} />
        <strong>{title}</strong>
        {title !== id && <code>{id}</code>}
        {revision.replaced?.includes(id) && <span class="badge replaced">replaced a publish</span>}
      </summary>
      {isOpen && <Differences {...props} />}
      <footer>
        {shownAt && block?.kind !== "apps" && (
          <a href={historyHref(shownAt.sequence, id)}>Preview as of revision {shownAt.sequence}</a>
        )}
        {block && <a href={hrefOf({ type: "blocks", id })}>Open as it is now</a>}
      </footer>
    </details>
  );
}

function Differences({ revision, verb, id }: Props): JSX.Element {
  const read = async (at: Revision | undefined): Promise<unknown> =>
    at && JSON.parse(await readBlockText(at.revision, id));
  const { value: rows, problem } = useLoaded(id, async () => {
    const [before, after] = await Promise.all([
      read(verb === "added" ? undefined : revisionBefore(revision)),
      read(verb === "deleted" ? undefined : revision),
    ]);
    // A block that comes or goes is listed prop by prop, too.
    return changesWithin(before ?? {}, after ?? {});
  });
  if (!rows) return <p class={problem ? "problem" : "hint"}>{problem ?? "Loading…"}</p>;
  if (rows.length === 0) {
    const hint = "Only the order of its props, or how a value is written, has changed.";
    return <p class="hint">{verb === "changed" ? hint : "It has no props."}</p>;
  }
  return (
    <div class="differences">
      <table>
        <thead>
          <tr>
            <th>Prop</th>
            <th>Before</th>
            <th>After</th>
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MOST_ROWS).map(({ path, left, right }, index) => (
            <tr key={index}>
              <th scope="row">{path || "The block"}</th>
              <Cell value={left} other={right} />
              <Cell value={right} other={left} />
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > MOST_ROWS && (
        <p class="hint">And {count(rows.length - MOST_ROWS, "more difference")}.</p>
      )}
    </div>
  );
}

function Cell({ value, other }: { value: unknown; other: unknown }): JSX.Element {
  const text = JSON.stringify(value, null, 2);
  if (typeof value !== "string" || typeof other !== "string") {
    return <td>{text === undefined ? <i>absent</i> : <div>{text}</div>}</td>;
  }
  const [start, change, end] = splitAtChange(text, JSON.stringify(other));
  return (
    <td>
      <div>
        {start.length > CONTEXT_CHARACTERS ? `…${start.slice(-CONTEXT_CHARACTERS)}` : start}
        {change && <mark>{change}</mark>}
        {end.length > CONTEXT_CHARACTERS ? `${end.slice(0, CONTEXT_CHARACTERS)}…` : end}
      </div>
    </td>
  );
}
