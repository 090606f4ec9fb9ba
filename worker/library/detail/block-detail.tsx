import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { JsonObject } from "../json.ts";
import { blocksById } from "../state/catalog.ts";
import { drafts, setDraft } from "../state/drafts.ts";
import type { Entry } from "../state/entries.ts";
import { messageOf, type Published, readBlock } from "../state/http.ts";
import { socketStatus } from "../state/socket.ts";
import { Publisher } from "./publisher.tsx";
import { Workbench } from "./workbench.tsx";

/** A saved block. Edits become a draft on the socket, until they are published or discarded. */
export function BlockDetail({ entry }: { entry: Entry }): JSX.Element {
  const { id } = entry;
  const [published, setPublished] = useState<Published>();
  const [problem, setProblem] = useState<string>();
  const draft = drafts.value.get(id);

  useEffect(() => {
    let isCurrent = true;
    readBlock(id).then(
      (block) => isCurrent && setPublished(block),
      (error) => isCurrent && setProblem(messageOf(error)),
    );
    return () => {
      isCurrent = false;
    };
  }, [blocksById.value.get(id)?.hash, socketStatus.value]);

  const onChange = (value: JsonObject): void => {
    const base = draft?.base ?? published;
    if (base) setDraft(id, { value, base });
  };
  return (
    <Workbench
      entry={entry}
      value={draft?.value ?? published?.value}
      problem={problem}
      onChange={onChange}
      actions={<Publisher id={id} published={published} onPublished={setPublished} />}
    />
  );
}
