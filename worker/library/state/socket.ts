// The one socket that every preview on the page shares.

import { type Signal, signal } from "@preact/signals";
import { PreviewClient, type Status } from "../../client/index.ts";

export const client: PreviewClient = new PreviewClient({ origin: location.origin });

export const socketStatus: Signal<Status> = signal(client.status);

client.onStatus((status) => {
  socketStatus.value = status;
});
addEventListener("online", () => client.retryNow());
