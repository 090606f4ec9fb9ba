import type { JSX } from "preact";
import type { Schemas } from "../../samples/props.ts";
import type { JsonObject } from "../json.ts";
import { type Choice, ChoiceContext } from "./choice.ts";
import { BlockForm } from "./field.tsx";

interface Props {
  schemas: Schemas;
  value: JsonObject;
  choice: Choice;
  onChange(value: JsonObject): void;
}

/** A block's whole form, which tells where in it the user is. */
export function Form({ choice, ...rest }: Props): JSX.Element {
  const onEnter = ({ target }: Event): void =>
    choice.choose((target as Element).closest<HTMLElement>("[data-path]")?.dataset.path);
  // Captured, so that a button that moves or removes its item has the last word.
  return (
    <div onFocusCapture={onEnter} onClickCapture={onEnter}>
      <ChoiceContext.Provider value={choice}>
        <BlockForm {...rest} path="" />
      </ChoiceContext.Provider>
    </div>
  );
}
