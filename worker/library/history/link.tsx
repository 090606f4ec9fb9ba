import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { historyHref, historyPlace } from "../state/route.ts";
import { followHistoryKeys } from "./keys.ts";
import { latestRevision, refreshRevisions, revisions, touchedSince } from "./revisions.ts";

/** The way into the history. It tells of publishes that the last deploy replaced. */
export function HistoryLink(): JSX.Element {
  const latest = latestRevision.value;
  useEffect(() => void (latest && refreshRevisions()), [latest]);
  useEffect(followHistoryKeys, []);

  const deploy = revisions.value?.find(({ replaced }) => replaced);
  const touched = deploy && touchedSince(deploy);
  const lost = deploy?.replaced?.filter((id) => !touched?.has(id)).length ?? 0;
  return (
    <a
      class="history-link"
      href={historyHref(lost > 0 ? deploy?.sequence : undefined)}
      aria-current={historyPlace.value ? "page" : undefined}
    >
      <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
        <path d="M4 12a8 8 0 1 0 2.5-5.8L4 8.5M4 4v4.5h4.5M12 8v4l3 2" />
      </svg>
      History
      {lost > 0 && <span class="badge replaced">{lost} replaced</span>}
      <kbd>h</kbd>
    </a>
  );
}
