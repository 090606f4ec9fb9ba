import type { JSX } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { isObject, isSame } from "../json.ts";

interface Props {
  id?: string;
  label?: string;
  value: unknown;
  /** Whether the text must be an object, as a block's props must. */
  needsObject?: boolean;
  onChange(value: unknown): void;
}

/** Reports each valid state of the text, and keeps the text as typed until `value` moves on. */
export function JsonInput({ id, label, value, needsObject, onChange }: Props): JSX.Element {
  const problemId = useId();
  const [typed, setTyped] = useState<{ text: string; problem?: string }>();
  const meant = useRef(value);
  const isTypedCurrent = typed !== undefined && isSame(meant.current, value);
  const text = isTypedCurrent ? typed.text : (JSON.stringify(value, null, 2) ?? "");
  const problem = isTypedCurrent ? typed.problem : undefined;
  if (typed && !isTypedCurrent) setTyped(undefined);

  const onInput = (input: string): void => {
    try {
      const parsed: unknown = input.trim() || needsObject ? JSON.parse(input) : undefined;
      if (needsObject && !isObject(parsed)) throw new Error("This must be an object.");
      meant.current = parsed;
      setTyped({ text: input });
      onChange(parsed);
    } catch (error) {
      meant.current = value;
      setTyped({ text: input, problem: (error as Error).message });
    }
  };
  return (
    <div class="json-input">
      <textarea
        id={id}
        aria-label={label}
        aria-invalid={problem !== undefined}
        aria-describedby={problemId}
        spellcheck={false}
        autocapitalize="off"
        wrap="off"
        rows={Math.min(text.split("\n").length, 8)}
        value={text}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
      <p class="problem" id={problemId} role="status">
        {problem && `Not applied. ${problem}`}
      </p>
    </div>
  );
}
