import { signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";

interface Props {
  panels: { title: string; content: ComponentChildren }[];
}

const MIN_PERCENT = 10;
const MAX_PERCENT = 80;
const KEY_STEPS: Record<string, number> = { ArrowUp: 5, ArrowDown: -5 };

// These outlive a view, so that the panels stay as they are from block to block.
const heightPercent = signal(42);
const frontIndex = signal(0);

function resize(percent: number): void {
  heightPercent.value = Math.round(Math.min(Math.max(percent, MIN_PERCENT), MAX_PERCENT));
}

export function showFirstPanel(): void {
  frontIndex.value = 0;
}

/** Side by side where there is room, and tabs where there is not. */
export function Panels({ panels }: Props): JSX.Element {
  return (
    <div class="panels" style={{ height: `${heightPercent.value}dvh` }}>
      <hr
        class="splitter"
        tabIndex={0}
        aria-label="Height of the panels"
        aria-valuenow={heightPercent.value}
        aria-valuemin={MIN_PERCENT}
        aria-valuemax={MAX_PERCENT}
        onKeyDown={({ key }) => resize(heightPercent.value + (KEY_STEPS[key] ?? 0))}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={({ currentTarget, pointerId, clientY }) => {
          if (currentTarget.hasPointerCapture(pointerId)) resize(100 * (1 - clientY / innerHeight));
        }}
      />
      <div class="tabs">
        {panels.map(({ title }, index) => (
          <button
            key={title}
            type="button"
            aria-pressed={index === frontIndex.value}
            onClick={() => {
              frontIndex.value = index;
            }}
          >
            {title}
          </button>
        ))}
      </div>
      {panels.map(({ title, content }, index) => (
        <section
          key={title}
          class={index === frontIndex.value ? "panel front" : "panel"}
          aria-label={title}
        >
          <h2>{title}</h2>
          <div class="panel-body">{content}</div>
        </section>
      ))}
    </div>
  );
}
