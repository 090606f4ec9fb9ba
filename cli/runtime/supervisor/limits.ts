import type { Settings } from "../../settings.ts";
import { UserError } from "../../user-error.ts";

const DEFAULT_RENDER_MS = 10_000;
/** Code that the guards can stop is stopped within the render's time. */
const MARGIN_MS = 5000;
const DEFAULT_MEMORY_MB = 1024;

/** Each is infinite if it is off. */
export interface Limits {
  stallMs: number;
  memoryBytes: number;
}

export function readLimits(settings: Settings): Limits {
  const read = (name: string, otherwise: number): number => {
    const text = settings[name]?.trim();
    if (!text) return otherwise;
    if (text === "off") return Number.POSITIVE_INFINITY;
    if (/^\d+$/.test(text) && Number(text) > 0) return Number(text);
    throw new UserError(`${name} must be a whole number above 0, or "off", not "${text}".`);
  };
  const renderMs = Number(settings.VITRINE_RENDER_TIMEOUT_MS);
  return {
    stallMs: read(
      "VITRINE_STALL_TIMEOUT_MS",
      (renderMs > 0 ? renderMs : DEFAULT_RENDER_MS) + MARGIN_MS,
    ),
    memoryBytes: read("VITRINE_MEMORY_LIMIT_MB", DEFAULT_MEMORY_MB) * 2 ** 20,
  };
}
