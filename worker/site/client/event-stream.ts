export function isEventStreamResponse(result: unknown): result is AsyncIterableIterator<unknown> {
  return typeof (result as AsyncIterator<unknown> | null)?.next === "function";
}

/** The values of a `text/event-stream` whose data is percent-encoded JSON. */
export async function* readFromStream<Value>(
  response: Response,
  { shouldDecodeChunk = true }: { shouldDecodeChunk?: boolean } = {},
): AsyncIterableIterator<Value> {
  let isFailure = false;
  for await (const line of linesOf(response)) {
    if (line === "" || line.startsWith("event:"))
      isFailure = line.slice("event:".length).trim() === "error";
    if (!line.startsWith("data:")) continue;
    const data = line.slice("data:".length).trim();
    let value: Value;
    try {
      value = JSON.parse(shouldDecodeChunk ? decodeURIComponent(data) : data);
    } catch {
      // Apps read other APIs' streams with this too, and those end in markers such as `[DONE]`.
      console.warn(`Skipped an event that is not JSON: ${data.slice(0, 80)}`);
      continue;
    }
    if (isFailure)
      throw new Error((value as { message?: string } | null)?.message ?? data, { cause: value });
    yield value;
  }
}

async function* linesOf({ body }: Response): AsyncIterableIterator<string> {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (unfinished + chunk.value).split("\n");
      unfinished = lines.pop() ?? "";
      yield* lines;
    }
    yield unfinished;
  } finally {
    // Frees the connection when the caller stops early.
    reader.cancel().catch(() => {});
  }
}
