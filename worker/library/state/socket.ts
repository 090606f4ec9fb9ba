// The one socket that every preview on the page shares.

import { type Signal, signal } from "@preact/signals";
import { PreviewClient, type Status } from "../../client/index.ts";

/** `vitrine dev` ends the socket at each save, and takes the next one at once. */
const FIRST_RETRY_MS = 16;
/** A loss that is over by then is not worth a banner. */
const UNNOTICED_MS = 300;
/** How long a new server is left to the previews that are on screen. */
const HEAD_START_MS = 400;

export const client: PreviewClient = new PreviewClient({
  origin: location.origin,
  minRetryMs: FIRST_RETRY_MS,
});

export const socketStatus: Signal<Status> = signal(client.status);

/** From the loss of a socket until the next has had its head start. Work that can wait, waits. */
export const isCatchingUp: Signal<boolean> = signal(false);

let timer: ReturnType<typeof setTimeout> | undefined;

client.onStatus((status) => {
  clearTimeout(timer);
  if (status === "reconnecting") {
    isCatchingUp.value = true;
    timer = setTimeout(() => {
      socketStatus.value = status;
    }, UNNOTICED_MS);
    return;
  }
  socketStatus.value = status;
  timer = setTimeout(() => {
    isCatchingUp.value = false;
  }, HEAD_START_MS);
});
addEventListener("online", () => client.retryNow());
