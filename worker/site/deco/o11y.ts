// `@deco/deco/o11y`. Logs go to the Worker's console. Metrics are accepted and dropped.

type Log = (...parts: unknown[]) => void;

export const logger: Record<"debug" | "info" | "warn" | "warning" | "error" | "critical", Log> = {
  debug: (...parts) => console.debug(...parts),
  info: (...parts) => console.info(...parts),
  warn: (...parts) => console.warn(...parts),
  warning: (...parts) => console.warn(...parts),
  error: (...parts) => console.error(...parts),
  critical: (...parts) => console.error(...parts),
};

export const ValueType = { INT: 0, DOUBLE: 1 } as const;

const drop = (): void => {};
const instrument = { add: drop, record: drop, addCallback: drop, removeCallback: drop };
const createInstrument = (): typeof instrument => instrument;

export const meter = {
  createCounter: createInstrument,
  createGauge: createInstrument,
  createHistogram: createInstrument,
  createObservableCounter: createInstrument,
  createObservableGauge: createInstrument,
  createUpDownCounter: createInstrument,
};
