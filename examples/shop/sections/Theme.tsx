import type { Color } from "apps/admin/widgets.ts";
import type { JSX } from "preact";
import { Head } from "$fresh/runtime.ts";

export interface Props {
  /** Buttons and highlights. */
  accent?: Color;
  /** Text. */
  ink?: Color;
  /** Panels and the footer. */
  tint?: Color;
  /**
   * @title Corner radius
   * @minimum 0
   * @maximum 40
   */
  radius?: number;
}

/** Sets the variables that both the shop's CSS and the starter sections read. */
export default function Theme({
  accent = "#b4441c",
  ink = "#1c1917",
  tint = "#f5f1ea",
  radius = 14,
}: Props): JSX.Element {
  const variables = `--v-accent:${accent};--v-ink:${ink};--v-tint:${tint};--v-radius:${radius}px`;
  return (
    <Head>
      <style>{`:root{${variables}}`}</style>
    </Head>
  );
}

/** A theme draws nothing in a page, so its preview shows the colours. */
export function Preview(props: Props): JSX.Element {
  return (
    <div class="wrap swatches">
      <Theme {...props} />
      {["accent", "ink", "tint"].map((name) => (
        <figure key={name}>
          <div style={{ background: `var(--v-${name})` }} />
          <figcaption>{name}</figcaption>
        </figure>
      ))}
    </div>
  );
}
