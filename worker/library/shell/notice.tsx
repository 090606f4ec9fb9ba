import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  isBusy?: boolean;
  children?: ComponentChildren;
}

/** Fills a view that has nothing else to show. */
export function Notice({ title, isBusy, children }: Props): JSX.Element {
  return (
    <div class="notice" role="status">
      {isBusy && <span class="spinner" />}
      <h2>{title}</h2>
      {children}
    </div>
  );
}
