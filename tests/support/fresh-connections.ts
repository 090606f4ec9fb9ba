// workerd closes a connection that has idled for 5 s, even as a request is sent on it. So `fetch`
// reuses none, in any test that imports this.

import { Agent, setGlobalDispatcher } from "undici";

setGlobalDispatcher(new Agent({ pipelining: 0 }));
