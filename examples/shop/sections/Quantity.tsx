import { useSection } from "@deco/deco/hooks";
import type { JSX } from "preact";

export interface Props {
  label?: string;
  /** @minimum 0 */
  count?: number;
  /** @title Price of one */
  price?: number;
}

/** A counter in TSX. Each button asks the server for this section with another count. */
export default function Quantity({ label = "Mugs", count = 0, price = 28 }: Props): JSX.Element {
  const less = useSection({ props: { count: Math.max(count - 1, 0) } });
  const more = useSection({ props: { count: count + 1 } });
  return (
    <div class="wrap quantity" hx-target="closest section" hx-swap="outerHTML">
      <h2>
        {label} {count > 0 && <span class="muted">${(count * price).toFixed(2)}</span>}
      </h2>
      <div>
        <button type="button" class="button quiet" hx-get={less} aria-label="One fewer">
          −
        </button>
        <output>{count}</output>
        <button type="button" class="button" hx-get={more} aria-label="One more">
          +
        </button>
      </div>
    </div>
  );
}
