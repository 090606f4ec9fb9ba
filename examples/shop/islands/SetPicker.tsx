import type { JSX } from "preact";
import { useState } from "preact/hooks";

const SIZES = [1, 2, 4, 6];

/** An island: the server draws it, and then it runs in the browser. */
export default function SetPicker({ price }: { price: number }): JSX.Element {
  const [size, setSize] = useState(1);
  return (
    <>
      <strong aria-live="polite">${(price * size).toFixed(2)}</strong>
      <div class="sizes">
        {SIZES.map((one) => (
          <button
            key={one}
            type="button"
            class={one === size ? "button" : "button quiet"}
            aria-pressed={one === size}
            onClick={() => setSize(one)}
          >
            {one === 1 ? "One" : `Set of ${one}`}
          </button>
        ))}
      </div>
    </>
  );
}
