import { usePartialSection } from "@deco/deco/hooks";
import type { TextArea } from "apps/admin/widgets.ts";
import type { JSX } from "preact";

/** @titleBy name */
export interface Step {
  name: string;
  text: TextArea;
}

export interface Props {
  title: string;
  steps: Step[];
  /**
   * @title Shown at first
   * @minimum 1
   */
  shown?: number;
}

export default function Steps({ title, steps, shown = 3 }: Props): JSX.Element {
  const showAll = usePartialSection({ props: { shown: steps.length } });
  return (
    <div class="wrap steps">
      <h2>{title}</h2>
      <ol>
        {steps.slice(0, shown).map(({ name, text }) => (
          <li key={name}>
            <h3>{name}</h3>
            <p class="muted">{text}</p>
          </li>
        ))}
      </ol>
      {shown < steps.length && (
        <button type="button" class="button quiet" {...showAll}>
          Show every step
        </button>
      )}
    </div>
  );
}

/** What Lazy shows until the section scrolls into view. */
export function LoadingFallback(): JSX.Element {
  return (
    <div class="wrap">
      <div class="placeholder" />
    </div>
  );
}
