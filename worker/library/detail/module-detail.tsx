import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { asObject, type JsonObject } from "../json.ts";
import { sampleOf, schemas } from "../state/catalog.ts";
import { type Entry, instancesOf } from "../state/entries.ts";
import { messageOf, readBlock } from "../state/http.ts";
import { usesSamples } from "../state/samples.ts";
import { exampleOf } from "../state/verdicts.ts";
import { Workbench } from "./workbench.tsx";

/** A module to try out. Its props go with each render, and are saved nowhere. */
export function ModuleDetail({ entry }: { entry: Entry }): JSX.Element {
  const instances = instancesOf(entry.id);
  // Empty for sample props.
  const [source, setSource] = useState(exampleOf(entry.id) ?? "");
  const [initial, setInitial] = useState<JsonObject>();
  const [edited, setEdited] = useState<JsonObject>();
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    let isCurrent = true;
    const startFrom = (props: unknown): void => {
      if (!isCurrent || !props) return;
      const { __resolveType, ...own } = asObject(props);
      setInitial({ __resolveType: entry.id, ...own });
    };
    if (!source) startFrom(sampleOf(entry.id, usesSamples.value));
    else {
      readBlock(source).then(
        ({ value }) => startFrom(value),
        (error) => setProblem(messageOf(error)),
      );
    }
    return () => {
      isCurrent = false;
    };
  }, [source, !source && schemas.value !== undefined, !source && usesSamples.value]);

  const actions = (
    <>
      <select
        aria-label="Start from"
        value={source}
        onChange={(event) => {
          setSource(event.currentTarget.value);
          setEdited(undefined);
        }}
      >
        <option value="">Sample props</option>
        {instances.map((id) => (
          <option key={id} value={id}>
            Props of {id}
          </option>
        ))}
      </select>
      <button type="button" class="button" disabled={!edited} onClick={() => setEdited(undefined)}>
        Reset
      </button>
    </>
  );
  return (
    <Workbench
      entry={entry}
      value={edited ?? initial}
      problem={problem}
      onChange={setEdited}
      actions={actions}
    />
  );
}
