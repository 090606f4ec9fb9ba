// `@deco/deco/web`. It runs in browsers and in Node too, so it imports nothing from the bridge.

export { isEventStreamResponse, readFromStream } from "../client/event-stream.ts";
export { propsToFormData } from "../client/form-data.ts";
export { forApp, InvokeAwaiter, proxy, withManifest } from "../client/invoke-proxy.ts";
export { InvokeError } from "../client/invoke-request.ts";
