import type { RigCommand, RigReading } from "./rigged-worker.ts";
import { wrapBuild } from "./wrap-build.ts";

/** With this setting, the engine sees no request until the first call of {@link rig}. */
export const RIG_WAITS = { RIG_WAITS: "true" };

export function riggedBuild(buildDir: string): Promise<string> {
  return wrapBuild(buildDir, new URL("rigged-worker.ts", import.meta.url));
}

export async function rig(url: string, command: RigCommand = {}): Promise<RigReading> {
  const response = await fetch(`${url}/__rig`, { method: "POST", body: JSON.stringify(command) });
  if (!response.ok) throw new Error(`The rig answered ${response.status}`);
  return response.json();
}
