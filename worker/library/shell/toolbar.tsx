import type { ComponentChildren, JSX } from "preact";
import { hrefOf } from "../state/route.ts";
import { Icon } from "./icon.tsx";

interface Props {
  title: string;
  subtitle?: string;
  children: ComponentChildren;
}

/** The top of a view that takes the gallery's place, with the way back to it. */
export function Toolbar({ title, subtitle, children }: Props): JSX.Element {
  return (
    <div class="bar toolbar">
      <a class="icon-button" href={hrefOf()} aria-label="Back to the gallery">
        <Icon name="back" />
      </a>
      <div class="heading">
        <h1>{title}</h1>
        <p>{subtitle}</p>
      </div>
      {children}
    </div>
  );
}
