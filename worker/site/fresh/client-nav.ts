// Preact leaves out an attribute that is `false`, but `f-client-nav={false}` has to be seen, since
// it overrides the one around it. Only sites that name the attribute get this.

import { options } from "preact";

const next = options.vnode;

options.vnode = (vnode) => {
  const props = vnode.props as Record<string, unknown>;
  if (typeof vnode.type === "string" && props["f-client-nav"] === false) {
    props["f-client-nav"] = "false";
  }
  next?.(vnode);
};
