// deco's view of the decofile: that of the request being served.

import { activeCall, runtime } from "./site-api.ts";

export const release = {
  revision: async (): Promise<string> => activeCall.getStore()?.scope.revision ?? runtime.buildId,
  async state(): Promise<unknown> {
    const scope = activeCall.getStore()?.scope;
    if (!scope) throw new Error("release.state() can be read only while a request is served");
    return scope.blocks();
  },
  /** Nothing that a listener could do outlasts its isolate, and each request sees the latest. */
  onChange(): void {},
};
