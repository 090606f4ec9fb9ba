import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { publishedNote } from "../history/saves.tsx";
import { isSame } from "../json.ts";
import { BlockLink } from "../shell/failure.tsx";
import { catalog, refreshCatalog } from "../state/catalog.ts";
import { type Draft, drafts, setDraft } from "../state/drafts.ts";
import { isRefusal, messageOf, type Published } from "../state/http.ts";
import { publish } from "../state/publish.ts";
import { loginHref } from "../state/route.ts";
import { ConflictDialog } from "./conflict-dialog.tsx";

interface Props {
  id: string;
  published?: Published;
  onPublished(block: Published): void;
}

export function Publisher({ id, published, onPublished }: Props): JSX.Element {
  const draft = drafts.value.get(id);
  const [isBusy, setIsBusy] = useState(false);
  const [hasPublished, setHasPublished] = useState(false);
  const [problem, setProblem] = useState<string>();
  const [twin, setTwin] = useState<string>();
  const [conflict, setConflict] = useState<Published>();

  const send = async (edit: Draft): Promise<void> => {
    setIsBusy(true);
    setProblem(undefined);
    setConflict(undefined);
    try {
      const outcome = await publish(id, edit);
      if ("conflict" in outcome) return setConflict(outcome.conflict);
      onPublished(outcome.published);
      await refreshCatalog();
      // What was typed meanwhile stays a draft, on top of what is now published.
      const latest = drafts.peek().get(id);
      setDraft(id, latest && { value: latest.value, base: outcome.published });
      setHasPublished(true);
      setTwin(outcome.twin);
    } catch (error) {
      setProblem(`Not published. ${messageOf(error)}`);
      if (isRefusal(error, 401, 403)) void refreshCatalog();
    } finally {
      setIsBusy(false);
    }
  };
  const discard = (): void => {
    if (conflict?.value !== undefined) onPublished(conflict);
    setConflict(undefined);
    setProblem(undefined);
    setHasPublished(false);
    setDraft(id, undefined);
  };

  const isOvertaken = draft && published && !isBusy && !isSame(published.value, draft.base.value);
  const draftNote = isOvertaken ? "Edited here and elsewhere" : "Edited";
  return (
    <>
      <span role="status" class={problem ? "note problem" : "note"}>
        {problem ?? (draft ? draftNote : hasPublished && publishedNote(id))}
      </span>
      {twin !== undefined && !draft && (
        <span role="alert" class="note problem">
          Another block's id differs only by percent-encoding: <BlockLink id={twin} />
        </span>
      )}
      {draft && (
        <button type="button" class="button" disabled={isBusy} onClick={discard}>
          Discard
        </button>
      )}
      {catalog.value?.canWrite ? (
        <button
          type="button"
          class="button primary"
          disabled={!draft || isBusy}
          title={catalog.value.writesFiles ? "Also saves the block's file" : undefined}
          onClick={() => draft && send(draft)}
        >
          {isBusy ? "Publishing…" : "Publish"}
        </button>
      ) : (
        <a class={draft ? "button primary" : "button"} href={loginHref()}>
          Sign in to publish
        </a>
      )}
      {conflict && draft && (
        <ConflictDialog
          id={id}
          draft={draft}
          theirs={conflict.value}
          onOverwrite={() => send({ value: draft.value, base: conflict })}
          onDiscard={discard}
          onClose={() => setConflict(undefined)}
        />
      )}
    </>
  );
}
