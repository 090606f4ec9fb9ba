import type { Section } from "@deco/deco/blocks";
import type { JSX } from "preact";

export interface Props {
  title?: string;
  tone?: "tinted" | "outlined";
  content: Section;
}

/** A box around another section, in TSX or in Rust. */
export default function Panel({ title, tone = "tinted", content }: Props): JSX.Element {
  return (
    <div class="wrap">
      <div class={`panel ${tone}`}>
        {title && <p class="kicker">{title}</p>}
        <content.Component {...content.props} />
      </div>
    </div>
  );
}
