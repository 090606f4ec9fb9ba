import { Fragment, type JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { historyHref, historyPlace } from "../state/route.ts";
import type { Revision } from "./api.ts";
import { count, listed, openRevision, sourceOf, titleOf } from "./revisions.ts";

/** A revision that changed more blocks than this is summed up by their number. */
const MOST_NAMED = 3;

export function RevisionList({ revisions }: { revisions: Revision[] }): JSX.Element {
  const list = useRef<HTMLElement>(null);
  const open = openRevision.value;
  useEffect(() => {
    const link = list.current?.querySelector<HTMLElement>("[aria-current]");
    link?.scrollIntoView({ block: "nearest" });
    const focused = document.activeElement;
    // The focus is lost when the view that had it makes way for this revision's.
    const isFree = focused === document.body || focused?.closest(".revisions, .history-link");
    if (isFree) link?.focus({ preventScroll: true });
  }, [open?.sequence]);

  return (
    <nav class="revisions" aria-label="Revisions" ref={list}>
      {revisions.map((revision, index) => {
        const { sequence, time, replaced } = revision;
        const newer = revisions[index - 1];
        return (
          <Fragment key={sequence}>
            {(!newer || dayOf(newer) !== dayOf(revision)) && <h2>{dayOf(revision)}</h2>}
            <a
              href={historyHref(sequence, historyPlace.value?.block)}
              // One stop for the Tab key; the arrows move within.
              tabIndex={revision === (open ?? revisions[0]) ? 0 : -1}
              aria-current={revision === open ? "page" : undefined}
            >
              <span class="count">{sequence}</span>
              <span class="line">
                <strong>{sourceOf(revision)}</strong>
                {!newer && <span class="badge accent">current</span>}
                <time dateTime={new Date(time).toISOString()}>
                  {new Date(time).toLocaleTimeString(undefined, { timeStyle: "short" })}
                </time>
              </span>
              <span class="line">
                <span class="summary">{summaryOf(revision)}</span>
                {!!replaced?.length && (
                  <span class="badge replaced">replaced {replaced.length}</span>
                )}
              </span>
            </a>
          </Fragment>
        );
      })}
    </nav>
  );
}

function dayOf({ time }: Revision): string {
  return new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });
}

function summaryOf({ changes }: Revision): string {
  if (!changes) return "The oldest that is kept";
  if (changes.count === 0 || changes.count > MOST_NAMED) return count(changes.count, "block");
  const titles = listed(changes).map(([, id]) => titleOf(id));
  return titles.join(", ");
}
