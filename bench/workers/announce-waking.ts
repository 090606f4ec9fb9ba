// Vitrine, logging each time that workerd makes one of its objects anew.

import * as built from "built-worker";

export { default } from "built-worker";

export class Store extends built.Store {
  constructor(state: unknown, env: unknown) {
    super(state, env);
    console.log("woke Store");
  }
}

export class Channel extends built.Channel {
  constructor(state: unknown, env: unknown) {
    super(state, env);
    console.log("woke Channel");
  }
}
