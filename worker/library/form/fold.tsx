import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Icon } from "../shell/icon.tsx";

interface Props {
  summary: string;
  startsOpen?: boolean;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** Its children are drawn only while it is open, since types can be recursive and pages huge. */
export function Fold({ summary, startsOpen = false, actions, children }: Props): JSX.Element {
  const [isOpen, setIsOpen] = useState(startsOpen);
  return (
    <div class="fold">
      <div class="fold-head">
        <button type="button" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
          <Icon name="down" />
          <span>{summary}</span>
        </button>
        {actions}
      </div>
      {isOpen && <div class="fold-body">{children}</div>}
    </div>
  );
}
