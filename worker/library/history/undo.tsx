// Going back to a revision, with all blocks or with some, after showing what that changes.

import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { catalog, refreshCatalog } from "../state/catalog.ts";
import { isRefusal, messageOf } from "../state/http.ts";
import { historyHref, loginHref, navigate } from "../state/route.ts";
import { type Revision, readContent, restore, rollBack } from "./api.ts";
import { VerbBadge } from "./changes.tsx";
import { differingIds } from "./past.ts";
import {
  count,
  latestRevision,
  momentOf,
  refreshRevisions,
  titleOf,
  touchedSince,
  type Verb,
} from "./revisions.ts";
import { useLoaded } from "./use-loaded.ts";

interface Props {
  to: Revision;
  /** The deploy whose replaced blocks are to come back. Without it, this is a rollback. */
  deploy?: Revision;
}

export function UndoButton({ to, deploy }: Props): JSX.Element {
  const [isAsking, setIsAsking] = useState(false);
  if (!catalog.value?.canWrite) {
    return (
      <a class="button" href={loginHref()}>
        Sign in to {deploy ? "restore" : "roll back"}
      </a>
    );
  }
  const isCurrent = to.revision === latestRevision.value;
  return (
    <>
      <button
        type="button"
        class={deploy ? "button primary" : "button"}
        disabled={isCurrent}
        title={isCurrent ? "This content is published now" : undefined}
        onClick={() => setIsAsking(true)}
      >
        {deploy ? "Restore…" : "Roll back to this…"}
      </button>
      {isAsking && <UndoDialog to={to} deploy={deploy} onClose={() => setIsAsking(false)} />}
    </>
  );
}

async function planUndo({ to, deploy }: Props, latest: string): Promise<[Verb, string][]> {
  const [then, now] = await Promise.all([readContent(to.revision), readContent(latest)]);
  return differingIds(then, now)
    .filter((id) => !deploy || deploy.replaced?.includes(id))
    .map((id) => [now.has(id) ? (then.has(id) ? "changed" : "deleted") : "added", id]);
}

function UndoDialog({ to, deploy, onClose }: Props & { onClose(): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  // Only what the user has been shown is confirmed, so this does not follow later publishes.
  const [base, setBase] = useState(latestRevision.value ?? "");
  const [isBusy, setIsBusy] = useState(false);
  const [refusal, setRefusal] = useState<string>();
  const { value: plan, problem } = useLoaded(base, () => planUndo({ to, deploy }, base));
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const confirm = async (): Promise<void> => {
    setIsBusy(true);
    setRefusal(undefined);
    try {
      const ids = plan?.map(([, id]) => id) ?? [];
      await (deploy ? restore(to.revision, ids, base) : rollBack(to.revision, base));
      await Promise.all([refreshCatalog(), refreshRevisions()]);
      dialog.current?.close();
      navigate(historyHref());
    } catch (error) {
      if (isRefusal(error, 412)) setBase(String(error.body.revision));
      if (isRefusal(error, 401, 403, 412)) void refreshCatalog();
      setRefusal(explain(error));
    } finally {
      setIsBusy(false);
    }
  };

  const edited = deploy && touchedSince(deploy);
  const action = deploy ? "Restore" : "Roll back";
  return (
    <dialog class="conflict undo" ref={dialog} aria-labelledby="undo-title" onClose={onClose}>
      <h2 id="undo-title">
        {deploy ? "Restore what the deploy replaced?" : `Roll back to revision ${to.sequence}?`}
      </h2>
      <p>
        This publishes {deploy ? "these blocks" : "every block"} as of {momentOf(to)}, as a new
        revision that can be undone too.{" "}
        {catalog.value?.writesFiles && "The site's files change with it."}
      </p>
      {!plan && !problem && <p class="hint">Comparing…</p>}
      {plan && <h3>{plan.length > 0 ? count(plan.length, "block") : "No value"} would change</h3>}
      <ul>
        {plan?.map(([verb, id]) => (
          <li key={id}>
            <VerbBadge verb={verb} /> <span title={id}>{titleOf(id)}</span>
            {edited?.has(id) && <span class="badge replaced">replaces a later edit</span>}
          </li>
        ))}
      </ul>
      <div class="problem" role="alert">
        {refusal ?? problem}
      </div>
      <footer>
        <button type="button" class="button" autofocus onClick={() => dialog.current?.close()}>
          Cancel
        </button>
        <button
          type="button"
          class="button primary"
          disabled={!plan || isBusy || (deploy && plan.length === 0)}
          onClick={confirm}
        >
          {isBusy ? "Publishing…" : action}
        </button>
      </footer>
    </dialog>
  );
}

function explain(error: unknown): string {
  if (isRefusal(error, 412))
    return "Nothing was changed. Someone published meanwhile, so check the list again.";
  if (!isRefusal(error, 409) || !Array.isArray(error.body.referrers)) return messageOf(error);
  const uses = error.body.referrers.map(({ block, to }) => `“${block}” still uses “${to}”.`);
  return ["Nothing was changed.", ...new Set(uses)].join(" ");
}
