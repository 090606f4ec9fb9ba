import type { ComponentChildren, JSX } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";
import { Icon } from "../shell/icon.tsx";
import { ChoiceContext, isWithin } from "./choice.ts";

interface Props {
  /** That of the value that it holds. */
  path: string;
  summary: string;
  startsOpen?: boolean;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** Each request opens a fold once. One that is drawn again later stays as the user leaves it. */
const served = new WeakMap<object, Set<string>>();

/** Its children are drawn only while it is open, since types can be recursive and pages huge. */
export function Fold({ path, summary, startsOpen = false, actions, children }: Props): JSX.Element {
  const [isOpen, setIsOpen] = useState(startsOpen);
  const { revealed, marked } = useContext(ChoiceContext);

  useLayoutEffect(() => {
    if (!revealed || !isWithin(revealed.path, path)) return;
    const paths = served.get(revealed) ?? new Set();
    if (paths.has(path)) return;
    served.set(revealed, paths.add(path));
    setIsOpen(true);
  }, [revealed]);

  return (
    <div class="fold" data-path={path} aria-current={path === marked || undefined}>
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
