import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Schemas } from "../../samples/props.ts";
import type { JsonObject } from "../json.ts";
import { type Choice, ChoiceContext, isWithin } from "./choice.ts";
import { BlockForm } from "./field.tsx";

interface Props {
  schemas: Schemas;
  value: JsonObject;
  choice: Choice;
  onChange(value: JsonObject): void;
}

/** A block's whole form, which tells where in it the user is. */
export function Form({ choice, ...rest }: Props): JSX.Element {
  const form = useRef<HTMLDivElement>(null);
  const { revealed } = choice;
  // By now the folds on the way have opened.
  useEffect(() => {
    if (!revealed) return;
    const folds = form.current?.querySelectorAll<HTMLElement>("[data-path]") ?? [];
    const innermost = [...folds].findLast(({ dataset }) =>
      isWithin(revealed.path, dataset.path ?? ""),
    );
    innermost?.scrollIntoView({ block: "start" });
  }, [revealed]);

  const onEnter = ({ target }: Event): void =>
    choice.choose((target as Element).closest<HTMLElement>("[data-path]")?.dataset.path);
  // Captured, so that a button that moves or removes its item has the last word.
  return (
    <div ref={form} onFocusCapture={onEnter} onClickCapture={onEnter}>
      <ChoiceContext.Provider value={choice}>
        <BlockForm {...rest} path="" />
      </ChoiceContext.Provider>
    </div>
  );
}
