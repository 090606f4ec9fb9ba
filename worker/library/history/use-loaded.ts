import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../state/http.ts";
import { socketStatus } from "../state/socket.ts";

export interface Loaded<T> {
  value?: T;
  problem?: string;
}

/** Loads again when `key` changes, and gives nothing meanwhile. A server that is back is retried. */
export function useLoaded<T>(key: string, load: () => Promise<T>): Loaded<T> {
  const [loaded, setLoaded] = useState<Loaded<T> & { key: string }>();
  useEffect(() => {
    if (loaded?.key === key && !loaded.problem) return;
    let isCurrent = true;
    load().then(
      (value) => isCurrent && setLoaded({ key, value }),
      (error) => isCurrent && setLoaded({ key, problem: messageOf(error) }),
    );
    return () => {
      isCurrent = false;
    };
  }, [key, socketStatus.value]);
  return loaded?.key === key ? loaded : {};
}
