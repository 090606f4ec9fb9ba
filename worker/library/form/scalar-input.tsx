// Inputs for text, numbers, switches and fixed choices.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { listOf, type Schema } from "./schema.ts";

interface Props {
  id: string;
  schema: Schema;
  value: unknown;
  /** What the module uses when the prop is absent. */
  fallback: unknown;
  isRequired: boolean;
  onChange(value: unknown): void;
}

const LONG_FORMATS = ["textarea", "rich-text", "html", "code"];

export function ScalarInput(props: Props): JSX.Element {
  const { id, schema, value, fallback, onChange } = props;
  if (schema.enum) return <ChoiceInput {...props} />;
  if (schema.type === "string") return <TextInput {...props} />;
  if (schema.type !== "boolean") return <NumberInput {...props} />;
  return (
    <input
      id={id}
      type="checkbox"
      checked={(value ?? fallback) === true}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

function ChoiceInput({ id, schema, value, fallback, isRequired, onChange }: Props): JSX.Element {
  const isUnset = value === undefined || value === null;
  const options = [...new Set([...listOf(schema.enum), ...(isUnset ? [] : [value])])];
  return (
    <select
      id={id}
      value={options.indexOf(value)}
      onChange={(event) => onChange(options[Number(event.currentTarget.value)])}
    >
      {(isUnset || !isRequired) && (
        <option value={-1}>{fallback === undefined ? "Not set" : `Default (${fallback})`}</option>
      )}
      {options.map((option, index) => (
        <option key={index} value={index}>
          {String(option)}
        </option>
      ))}
    </select>
  );
}

function NumberInput({ id, schema, value, fallback, onChange }: Props): JSX.Element {
  // "1.0" and "-" are on the way to a number, and must not be rewritten meanwhile.
  const [typed, setTyped] = useState("");
  const numberIn = (text: string): number | undefined => (text === "" ? undefined : Number(text));
  return (
    <input
      id={id}
      type="number"
      min={schema.minimum as number | undefined}
      max={schema.maximum as number | undefined}
      step={schema.type === "integer" ? 1 : "any"}
      placeholder={String(fallback ?? "")}
      value={numberIn(typed) === value ? typed : String(value ?? "")}
      onInput={({ currentTarget }) => {
        setTyped(currentTarget.value);
        onChange(numberIn(currentTarget.value));
      }}
    />
  );
}

function TextInput({ id, schema, value, fallback, isRequired, onChange }: Props): JSX.Element {
  const text = String(value ?? "");
  const shared = {
    id,
    value: text,
    required: isRequired,
    readOnly: schema.readOnly === true,
    maxLength: schema.maxLength as number | undefined,
    placeholder: typeof fallback === "string" ? fallback : undefined,
    onInput({ currentTarget }: { currentTarget: { value: string } }): void {
      onChange(currentTarget.value || (isRequired ? "" : undefined));
    },
  };
  if (LONG_FORMATS.includes(String(schema.format)) || text.includes("\n")) {
    return <textarea rows={3} class={schema.format === "textarea" ? "" : "code"} {...shared} />;
  }
  return (
    <div class="with-picker">
      <input type="text" autocomplete="off" {...shared} />
      <Picker format={schema.format} text={text} onChange={onChange} />
    </div>
  );
}

interface PickerProps {
  format: unknown;
  text: string;
  onChange(text: string): void;
}

/** Stands beside the text, which can hold what a picker cannot, such as a named colour. */
function Picker({ format, text, onChange }: PickerProps): JSX.Element | null {
  const picker = (type: string, value: string, convert = (picked: string) => picked) => (
    <input
      type={type as "text"}
      aria-label={`Pick a ${type === "color" ? "colour" : "date"}`}
      value={value}
      onInput={({ currentTarget }) => currentTarget.value && onChange(convert(currentTarget.value))}
    />
  );
  switch (format) {
    case "color":
    case "color-input":
      return picker("color", /^#[\da-f]{6}$/i.test(text) ? text : "#000000");
    case "date":
      return picker("date", text.slice(0, 10));
    case "date-time":
    case "datetime":
      return picker("datetime-local", localTime(text), (picked) => new Date(picked).toISOString());
    case "image-uri":
      // An image on another host is left to the preview: the library itself asks no other host.
      return /^(\/(?![/\\])|data:image\/)\S*$/.test(text) ? <img src={text} alt="" /> : null;
    default:
      return null;
  }
}

function localTime(text: string): string {
  const date = new Date(text);
  date.setMinutes(date.getMinutes() - date.getTimezoneOffset());
  return date.toJSON()?.slice(0, 16) ?? "";
}
