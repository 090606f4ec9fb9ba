import type { ComponentType } from "preact";

export interface Section {
  Component: ComponentType<object>;
  props: object;
  metadata?: { component: string };
}

export interface Context {
  get(resolvable: unknown): Promise<unknown>;
  invoke(key: unknown, props?: unknown): Promise<unknown>;
  next(): Promise<unknown>;
  response: { headers: Headers; status?: number };
  request: Request;
  device: string;
  bag: WeakMap<object, unknown>;
  [state: string]: unknown;
}
