// One prop of any type. A form library would need every `anyOf` of hundreds of blocks validated
// against the value; here `__resolveType` names the option outright.

import type { JSX } from "preact";
import { useId, useMemo, useState } from "preact/hooks";
import type { Schemas } from "../../samples/props.ts";
import { asObject, type JsonObject, resolveTypeOf } from "../json.ts";
import { BlockLink } from "../shell/failure.tsx";
import { IconButton } from "../shell/icon.tsx";
import { blocksById } from "../state/catalog.ts";
import { pathTo } from "./choice.ts";
import { Fold } from "./fold.tsx";
import { JsonInput } from "./json-input.tsx";
import { blockLabel, labelOf, summaryOf } from "./labels.ts";
import { ListInput } from "./list-input.tsx";
import { ScalarInput } from "./scalar-input.tsx";
import {
  type Choices,
  choicesOf,
  listOf,
  moduleSchema,
  optionIndex,
  type Schema,
} from "./schema.ts";
import { hasSources, SourceSelect } from "./source-select.tsx";

const LONG_TYPE = 10;

interface FieldProps {
  schemas: Schemas;
  schema: unknown;
  label: string;
  /** Where its value is in the block. */
  path: string;
  value: unknown;
  fallback?: unknown;
  isRequired: boolean;
  /** A list's item, which its list labels and folds. */
  isItem?: boolean;
  onChange(value: unknown): void;
}

export function Field(props: FieldProps): JSX.Element | null {
  const { schemas, schema, label, value, isRequired, isItem } = props;
  const id = useId();
  const choices = useMemo(() => choicesOf(schemas, schema), [schemas, schema]);
  const { description, hide } = choices.about;
  if (String(hide) === "true" && value === undefined) return null;
  return (
    <div class={isItem ? "field item" : "field"}>
      <div class="field-head">
        <label for={id} class={isRequired ? "required" : undefined}>
          {label}
        </label>
        {(hasSources(choices) || resolveTypeOf(value) !== undefined) && (
          <SourceSelect {...props} choices={choices} />
        )}
      </div>
      <Control {...props} id={id} choices={choices} />
      {typeof description === "string" && !isItem && <p class="hint">{description}</p>}
    </div>
  );
}

function Control(props: FieldProps & { id: string; choices: Choices }): JSX.Element | null {
  const { id, schemas, choices, label, path, value, isRequired, isItem, onChange } = props;
  const key = resolveTypeOf(value);
  const option = choices.plain[optionIndex(schemas, choices, value)];
  const isUnset = value === undefined || value === null;
  const folded = (summary: string, fields: JSX.Element): JSX.Element => {
    const clear = !isRequired && !isUnset && (
      <IconButton icon="remove" label={`Clear ${label}`} onClick={() => onChange(undefined)} />
    );
    return isItem ? (
      fields
    ) : (
      <Fold path={path} summary={summary} actions={clear}>
        {fields}
      </Fold>
    );
  };

  if (key !== undefined) {
    const form = (
      <BlockForm schemas={schemas} path={path} value={asObject(value)} onChange={onChange} />
    );
    return blocksById.value.has(key) ? form : folded(blockLabel(key), form);
  }
  if (option?.type === "object" && option.properties) {
    const fields = (
      <Fields
        schemas={schemas}
        path={path}
        schema={option}
        value={asObject(value)}
        onChange={onChange}
      />
    );
    return folded(isUnset ? "Not set" : summaryOf(value, option) || label, fields);
  }
  if (option?.type === "array") {
    return (
      <ListInput
        schemas={schemas}
        schema={option}
        label={label}
        path={path}
        items={listOf(value)}
        onChange={onChange}
      />
    );
  }
  if (option?.enum || (option?.type && option.type !== "object")) {
    const fallback = props.fallback ?? choices.about.default;
    return <ScalarInput {...props} schema={option} fallback={fallback} />;
  }
  if (!option && isUnset && hasSources(choices)) return null;
  return <JsonInput id={id} value={value} onChange={onChange} />;
}

interface FormProps {
  schemas: Schemas;
  path: string;
  value: JsonObject;
  onChange(value: JsonObject): void;
}

/** The props of the module that `value` names. */
export function BlockForm({ schemas, path, value, onChange }: FormProps): JSX.Element {
  const key = resolveTypeOf(value);
  const schema = useMemo(() => key && moduleSchema(schemas, key), [schemas, key]);
  if (key !== undefined && blocksById.value.has(key)) {
    return (
      <p class="hint">
        Its props are saved in <BlockLink id={key} />.
      </p>
    );
  }
  if (!schema) return <p class="hint">No schema describes this. Edit it as JSON.</p>;
  return <Fields schemas={schemas} path={path} schema={schema} value={value} onChange={onChange} />;
}

/** Props that the schema does not know stay in the value, untouched. */
function Fields(props: FormProps & { schema: Schema }): JSX.Element {
  const { schemas, schema, path, value, onChange } = props;
  const { __resolveType, ...properties } = asObject(schema.properties);
  const change = (name: string, inner: unknown): void => {
    const next = { ...value, [name]: inner };
    if (inner === undefined) delete next[name];
    onChange(next);
  };
  // In a long type such as schema.org's, the few props in use go first, and then stay put.
  const [initial] = useState(value);
  const names = Object.keys(properties);
  if (names.length > LONG_TYPE) names.sort((a, b) => Number(b in initial) - Number(a in initial));
  if (names.length === 0) return <p class="hint">It takes no props.</p>;
  return (
    <div class="fields">
      {names.map((name) => (
        <Field
          key={name}
          schemas={schemas}
          schema={properties[name]}
          label={labelOf(name, properties[name])}
          path={pathTo(path, name)}
          value={value[name]}
          fallback={asObject(schema.default)[name]}
          isRequired={listOf(schema.required).includes(name)}
          onChange={(inner) => change(name, inner)}
        />
      ))}
    </div>
  );
}
