import { WebSocket } from "ws";

/** The status with which the server answers a socket's handshake. */
export function upgradeStatus(url: string, headers: Record<string, string> = {}): Promise<number> {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url.replace("http", "ws"), { headers });
    const settle = (status: number): void => {
      resolve(status);
      socket.terminate();
    };
    socket.on("open", () => settle(101));
    socket.on("unexpected-response", (_, response) => settle(response.statusCode ?? 0));
    socket.on("error", reject);
  });
}
