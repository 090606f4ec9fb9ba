const NAMES = [
  "AddrInUse",
  "AddrNotAvailable",
  "AlreadyExists",
  "BadResource",
  "BrokenPipe",
  "Busy",
  "ConnectionAborted",
  "ConnectionRefused",
  "ConnectionReset",
  "FilesystemLoop",
  "Http",
  "Interrupted",
  "InvalidData",
  "IsADirectory",
  "NetworkUnreachable",
  "NotADirectory",
  "NotCapable",
  "NotConnected",
  "NotFound",
  "NotSupported",
  "PermissionDenied",
  "TimedOut",
  "UnexpectedEof",
  "WouldBlock",
  "WriteZero",
] as const;

type ErrorClass = new (message?: string) => Error;

function errorClass(name: string): ErrorClass {
  return class extends Error {
    override name = name;
  };
}

/** `Deno.errors`. */
export const errors = Object.fromEntries(NAMES.map((name) => [name, errorClass(name)])) as Record<
  (typeof NAMES)[number],
  ErrorClass
>;
