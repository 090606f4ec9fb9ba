import type { JSX } from "preact";
import { catalog } from "../state/catalog.ts";
import { historyHref, historyPlace, navigate } from "../state/route.ts";
import type { Revision } from "./api.ts";
import { ChangeList } from "./changes.tsx";
import { firstToPreview, RevisionPreview } from "./preview.tsx";
import { count, momentOf, revisionBefore, sourceOf, titleOf } from "./revisions.ts";
import { UndoButton } from "./undo.tsx";

/** The engine names no more of them. */
const MOST_REPLACED = 100;

export function RevisionView({ revision }: { revision: Revision }): JSX.Element {
  const { sequence } = revision;
  const previewed = historyPlace.value?.block;
  const toPreview = previewed ?? firstToPreview(revision);
  return (
    <section class="revision" aria-label={`Revision ${sequence}`}>
      <div class="bar toolbar">
        <div class="heading">
          <h2>
            Revision {sequence} · {sourceOf(revision)}
          </h2>
          <p>
            {momentOf(revision)} · <code>{revision.revision}</code>
          </p>
        </div>
        <fieldset class="segments" aria-label="View">
          <button
            type="button"
            aria-pressed={previewed === undefined}
            onClick={() => navigate(historyHref(sequence))}
          >
            Changes
          </button>
          <button
            type="button"
            aria-pressed={previewed !== undefined}
            disabled={toPreview === undefined}
            onClick={() => navigate(historyHref(sequence, toPreview))}
          >
            Preview
          </button>
        </fieldset>
        <UndoButton to={revision} />
      </div>
      {previewed === undefined ? (
        <div class="revision-body">
          <Replaced deploy={revision} />
          <ChangeList revision={revision} />
        </div>
      ) : (
        <RevisionPreview revision={revision} id={previewed} />
      )}
    </section>
  );
}

function Replaced({ deploy }: { deploy: Revision }): JSX.Element | null {
  const { replaced = [] } = deploy;
  const before = revisionBefore(deploy);
  if (replaced.length === 0 || !before) return null;
  const isCut = replaced.length >= MOST_REPLACED;
  return (
    <section class="replaced-note" aria-label="Replaced publishes">
      <div>
        <h3>
          This deploy replaced {isCut && "at least "}
          {count(replaced.length, "published block")}
        </h3>
        <p>{replaced.map(titleOf).join(", ")}</p>
        <p class="hint">
          <a href={historyHref(before.sequence)}>Revision {before.sequence}</a> still has them.
          Restore publishes {isCut ? "those listed" : "them"} again, and leaves the rest of the
          deploy.
        </p>
        {!catalog.value?.writesFiles && (
          <p class="hint">
            So that the next deploy keeps them, then run{" "}
            <code>vitrine pull --url {location.origin}</code> and commit the files.
          </p>
        )}
      </div>
      <UndoButton to={before} deploy={deploy} />
    </section>
  );
}
