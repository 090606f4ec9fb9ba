// Ends the preview sockets when the code has changed. Their clients connect again at once, and ask
// for what is on screen first.

import type { Env } from "../bridge/env.ts";

interface State {
  id: object;
  getWebSockets(): WebSocket[];
}

interface Channel {
  fetch(request: Request): Promise<Response>;
}

export type ChannelClass = new (state: State, env: Env) => Channel;

/** A socket's own URL always has the path of the previews. */
const CLOSE_URL = "http://channel/close";
const SERVICE_RESTART = 1012;

/** Locally one isolate runs every object, and outlives their hibernation. */
const channelIds = new Set<string>();

/** Stands for the class of whichever generation is current when an object wakes. */
export function closableChannel(current: () => ChannelClass): ChannelClass {
  return new Proxy(current(), {
    construct(_, [state, env]: [State, Env]): Channel {
      const channel = new (current())(state, env);
      const fetch = channel.fetch.bind(channel);
      channel.fetch = async (request) => {
        if (request.headers.has("upgrade")) channelIds.add(String(state.id));
        if (request.url !== CLOSE_URL) return fetch(request);
        for (const socket of state.getWebSockets()) {
          if (socket.readyState === WebSocket.OPEN) socket.close(SERVICE_RESTART, "new code");
        }
        return new Response(null, { status: 204 });
      };
      return channel;
    },
  });
}

export async function closeSockets({ CHANNEL }: Env): Promise<void> {
  const ids = [...channelIds];
  channelIds.clear();
  await Promise.all(ids.map((id) => CHANNEL.get(CHANNEL.idFromString(id)).fetch(CLOSE_URL)));
}
