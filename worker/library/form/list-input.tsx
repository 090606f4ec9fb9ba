import type { JSX } from "preact";
import { useContext, useMemo, useRef, useState } from "preact/hooks";
import type { Schemas } from "../../samples/props.ts";
import { isObject } from "../json.ts";
import { Icon, IconButton } from "../shell/icon.tsx";
import { ChoiceContext, pathTo } from "./choice.ts";
import { Field } from "./field.tsx";
import { Fold } from "./fold.tsx";
import { summaryOf } from "./labels.ts";
import { blankValue, choicesOf, type Schema } from "./schema.ts";

interface Props {
  schemas: Schemas;
  schema: Schema;
  label: string;
  path: string;
  items: unknown[];
  onChange(items: unknown[]): void;
}

let lastKey = 0;

function swapped<T>(list: T[], a: number, b: number): T[] {
  return list.with(a, list[b] as T).with(b, list[a] as T);
}

export function ListInput({ schemas, schema, label, path, items, onChange }: Props): JSX.Element {
  const choices = useMemo(() => choicesOf(schemas, schema.items), [schemas, schema.items]);
  const { choose, follow } = useContext(ChoiceContext);
  const [addedIndex, setAddedIndex] = useState(-1);
  // Items have no ids, and an item's open fold and focus should follow it when it moves.
  const keys = useRef<number[]>([]);
  keys.current = items.map((_, index) => keys.current[index] ?? ++lastKey);

  const move = (from: number, to: number): void => {
    keys.current = swapped(keys.current, from, to);
    onChange(swapped(items, from, to));
    follow(pathTo(path, to));
  };
  const remove = (index: number): void => {
    keys.current = keys.current.toSpliced(index, 1);
    onChange(items.toSpliced(index, 1));
    choose(undefined);
  };
  const add = (): void => {
    setAddedIndex(items.length);
    onChange([...items, blankValue(schemas, choices.plain[0])]);
  };

  const row = (item: unknown, index: number): JSX.Element => {
    const name = `${label} ${index + 1}`;
    const actions = (
      <>
        <IconButton
          icon="up"
          label={`Move ${name} up`}
          disabled={index === 0}
          onClick={() => move(index, index - 1)}
        />
        <IconButton
          icon="down"
          label={`Move ${name} down`}
          disabled={index === items.length - 1}
          onClick={() => move(index, index + 1)}
        />
        <IconButton icon="remove" label={`Remove ${name}`} onClick={() => remove(index)} />
      </>
    );
    const field = (
      <Field
        schemas={schemas}
        schema={Array.isArray(schema.items) ? schema.items[index] : schema.items}
        label={name}
        path={pathTo(path, index)}
        value={item}
        isRequired
        isItem
        onChange={(value) => onChange(items.with(index, value ?? null))}
      />
    );
    return isObject(item) || Array.isArray(item) ? (
      <Fold
        key={keys.current[index]}
        path={pathTo(path, index)}
        summary={summaryOf(item, choices.plain[0] ?? {}) || name}
        startsOpen={index === addedIndex}
        actions={actions}
      >
        {field}
      </Fold>
    ) : (
      <div class="list-row" key={keys.current[index]}>
        {field}
        {actions}
      </div>
    );
  };
  const isFull = items.length >= Number(schema.maxItems ?? Infinity);
  return (
    <div class="list">
      {items.map(row)}
      <button
        type="button"
        class="add"
        aria-label={`Add to ${label}`}
        disabled={isFull}
        onClick={add}
      >
        <Icon name="add" /> Add
      </button>
    </div>
  );
}
