import type { JSX } from "preact";
import type { Schemas } from "../../samples/props.ts";
import { resolveTypeOf } from "../json.ts";
import { blocksById, catalog, sampleOf } from "../state/catalog.ts";
import { optionLabel } from "./labels.ts";
import { blankValue, type Choices, optionIndex } from "./schema.ts";

interface Props {
  id?: string;
  label: string;
  schemas: Schemas;
  choices: Choices;
  value: unknown;
  onChange(value: unknown): void;
}

export function hasSources({ plain, blocks, takesAnyLoader }: Choices): boolean {
  return plain.length > 1 || blocks.length > 0 || takesAnyLoader;
}

function loaders(): string[] {
  const { blocks = [], modules = [] } = catalog.value ?? {};
  const all = [...blocks, ...modules.map(({ key, kind }) => ({ id: key, kind, module: key }))];
  const isOffered = ({ kind, module }: (typeof all)[number]): boolean =>
    kind === "loaders" && !module?.startsWith("website/");
  return all.filter(isOffered).map(({ id }) => id);
}

function reference(key: string): object {
  return { __resolveType: key, ...(blocksById.value.has(key) ? {} : sampleOf(key)) };
}

/** Chooses what fills a prop: a plain value, a saved block or a module. */
export function SourceSelect({ id, label, schemas, choices, value, onChange }: Props): JSX.Element {
  const current = resolveTypeOf(value);
  const offered = [...choices.blocks, ...(choices.takesAnyLoader ? loaders() : [])];
  const keys = [...new Set([...offered, ...(current === undefined ? [] : [current])])].sort();
  const selected =
    current === undefined ? `plain:${optionIndex(schemas, choices, value)}` : `block:${current}`;

  const choose = (option: string): void => {
    const rest = option.slice(option.indexOf(":") + 1);
    const plain = choices.plain[Number(rest)];
    onChange(option.startsWith("block:") ? reference(rest) : plain && blankValue(schemas, plain));
  };
  const group = (title: string, isSaved: boolean): JSX.Element | false => {
    const members = keys.filter((key) => blocksById.value.has(key) === isSaved);
    return (
      members.length > 0 && (
        <optgroup label={title}>
          {members.map((key) => (
            <option key={key} value={`block:${key}`}>
              {key}
            </option>
          ))}
        </optgroup>
      )
    );
  };
  return (
    <select
      id={id}
      class="source"
      aria-label={`Source of ${label}`}
      value={selected}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      {(choices.plain.length === 0 || selected === "plain:-1") && (
        <option value="plain:-1">{value === undefined || current ? "Not set" : "JSON"}</option>
      )}
      {choices.plain.map((option, index) => (
        <option key={index} value={`plain:${index}`}>
          {optionLabel(option)}
        </option>
      ))}
      {group("Saved blocks", true)}
      {group("Modules", false)}
    </select>
  );
}
