// `preact/compat`, and so `react`, in the Worker.

import compat from "preact/compat";
import { activeCall } from "../bridge/site-api.ts";
import { expectLazyComponent } from "./lazy-components.ts";

// @ts-expect-error Preact's types use `export =`, though its module is an ES module
export * from "preact/compat";

export const lazy: typeof compat.lazy = (load) => {
  const component = compat.lazy(load);
  // One that is made during a request is made again by the next.
  if (!activeCall.getStore()) expectLazyComponent(component as (props: object) => unknown);
  return component;
};

export default { ...compat, lazy };
