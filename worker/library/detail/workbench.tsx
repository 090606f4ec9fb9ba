import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Form } from "../form/form.tsx";
import { JsonInput } from "../form/json-input.tsx";
import { asObject, type JsonObject } from "../json.ts";
import { SamplesSwitch } from "../shell/samples.tsx";
import { Toolbar } from "../shell/toolbar.tsx";
import { schemas } from "../state/catalog.ts";
import type { Entry } from "../state/entries.ts";
import { hasParameters } from "../state/page-paths.ts";
import { pathOf, urlOf } from "../state/requests.ts";
import { overridesFor, switchesOf } from "../state/variants.ts";
import { chosenDevice, DEVICES, DeviceSwitch } from "./devices.tsx";
import { Panels } from "./panels.tsx";
import { Relations } from "./relations.tsx";
import { hasPreview, Stage } from "./stage.tsx";
import { useChoice } from "./use-choice.ts";
import { usePreview } from "./use-preview.ts";
import { VariantSwitches } from "./variant-switches.tsx";

interface Props {
  entry: Entry;
  /** The block as it is being edited. Undefined until it is loaded. */
  value: unknown;
  /** Why it could not be loaded. */
  problem?: string;
  onChange(value: JsonObject): void;
  actions: ComponentChildren;
}

/** The detail view's layout, for a saved block and a module alike. */
export function Workbench({ entry, value, problem, onChange, actions }: Props): JSX.Element {
  const [typedPath, setTypedPath] = useState<string>();
  const [variants, setVariants] = useState<Record<string, number>>({});
  const isSaved = entry.type === "blocks";
  const device = chosenDevice();
  const path = pathOf(entry, typedPath);
  const switches = isSaved ? switchesOf(entry.id) : [];
  const url = urlOf(entry, { device, path, overrides: overridesFor(switches, variants) });
  const request = isSaved
    ? { url }
    : value === undefined
      ? undefined
      : { url, props: asObject(value) };
  const result = usePreview(hasPreview(entry) ? request : undefined);
  const [choice, choosing] = useChoice(entry, value, result?.sections ?? []);

  const waiting = <p class="hint">{problem ?? "Loading…"}</p>;
  const form = value !== undefined && schemas.value && (
    <Form schemas={schemas.value} value={asObject(value)} choice={choice} onChange={onChange} />
  );
  const json = value !== undefined && (
    <JsonInput
      label="JSON"
      value={value}
      needsObject
      onChange={(next) => onChange(asObject(next))}
    />
  );
  const details = (
    <>
      <VariantSwitches switches={switches} chosen={variants} onChange={setVariants} />
      <Relations entry={entry} />
    </>
  );
  return (
    <>
      <Toolbar title={entry.title} subtitle={entry.subtitle}>
        <div class="view">
          {hasParameters(entry.pathTemplate ?? "") && (
            <input
              type="text"
              class="code"
              aria-label="Previewed path"
              value={typedPath ?? path}
              onInput={(event) => setTypedPath(event.currentTarget.value)}
            />
          )}
          <DeviceSwitch />
          <SamplesSwitch />
          <span class="note time" title="From asking for this render to its arrival">
            {result?.milliseconds !== undefined && `${Math.ceil(result.milliseconds)} ms`}
          </span>
        </div>
        <div class="actions">{actions}</div>
      </Toolbar>
      <Stage
        entry={entry}
        result={result}
        path={path}
        width={DEVICES[device].width}
        choosing={choosing}
      />
      <Panels
        panels={[
          { title: "Props", content: form || waiting },
          { title: "JSON", content: json || waiting },
          { title: "Details", content: details },
        ]}
      />
    </>
  );
}
