import { effect } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import type { PreviewRequest, Rendered } from "../../client/index.ts";
import { draftsSent, TYPING_PAUSE_MS } from "../state/drafts.ts";
import type { Preview } from "../state/requests.ts";
import { client } from "../state/socket.ts";

let lastWatch = 0;

/** The latest render of a request. The one before stays until the next has come. */
export function usePreview(request: PreviewRequest | undefined): Preview | undefined {
  const [name] = useState(() => `detail ${++lastWatch}`);
  const [result, setResult] = useState<Preview>();
  const hasAsked = useRef(false);

  useEffect(() => {
    if (!request) return;
    // A push has no time of its own, so the last measured one stays.
    const onResult = (next: Rendered): void =>
      setResult((last) => ({
        ...next,
        url: request.url,
        milliseconds: next.milliseconds ?? last?.milliseconds,
      }));
    let stop: (() => void) | undefined;
    const start = (): void => {
      hasAsked.current = true;
      stop = effect(() => {
        // Asking again in the frame that carries a draft times that edit's render.
        void draftsSent.value;
        client.watch(name, { ...request, parts: true }, onResult);
      });
    };
    const timer = setTimeout(start, hasAsked.current ? TYPING_PAUSE_MS : 0);
    return () => {
      clearTimeout(timer);
      stop?.();
    };
  }, [JSON.stringify(request)]);

  useEffect(() => () => client.unwatch(name), []);
  return result;
}
