import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { differences } from "../json.ts";
import type { Draft } from "../state/drafts.ts";

interface Props {
  id: string;
  draft: Draft;
  /** What is published now. Undefined if the block is deleted. */
  theirs: unknown;
  onOverwrite(): void;
  onDiscard(): void;
  onClose(): void;
}

export function ConflictDialog(props: Props): JSX.Element {
  const { id, draft, theirs, onOverwrite, onDiscard, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog class="conflict" ref={dialog} aria-labelledby="conflict-title" onClose={onClose}>
      <h2 id="conflict-title">
        “{id}” was {theirs === undefined ? "deleted" : "changed"} while you edited it
      </h2>
      <p>Nothing is published yet. Publishing yours replaces the whole block.</p>
      <div class="differences">
        <table>
          <thead>
            <tr>
              <th>Prop</th>
              <th>Published now</th>
              <th>Yours</th>
            </tr>
          </thead>
          <tbody>
            {differences(theirs, draft.value).map(({ path, left, right }) => (
              <tr key={path}>
                <th scope="row">{path || "The block"}</th>
                <td>{JSON.stringify(left) ?? <i>absent</i>}</td>
                <td>{JSON.stringify(right) ?? <i>absent</i>}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <footer>
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          Keep editing
        </button>
        <button type="button" class="button" onClick={onDiscard}>
          Discard mine
        </button>
        <button type="button" class="button primary" onClick={onOverwrite}>
          Publish mine
        </button>
      </footer>
    </dialog>
  );
}
