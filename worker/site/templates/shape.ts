// What the bundler says of a tree of HTML elements. It is the contract with cli/bundle/templates.

/** A constant, or the index of a value that is known only when the element is made. */
export type ShapeValue = string | number;

export type ShapeChild = ShapeValue | Shape;

export interface Shape {
  tag: string;
  attributes: Record<string, ShapeValue>;
  children?: ShapeChild | ShapeChild[];
}

export const VOID_TAGS =
  /^(area|base|br|col|command|embed|hr|img|input|keygen|link|meta|param|source|track|wbr)$/;

export const HANDLER_NAME = /^on[A-Za-z]+$/;
