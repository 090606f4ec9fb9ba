// The files of the deployed build and of pushed ones. Both are named by their content.

import type { EventContext } from "../bridge/env.ts";
import type { Instance } from "../bridge/instance.ts";
import { orThrow } from "../bridge/outcome.ts";

type Part = [bytes: Uint8Array<ArrayBuffer>, isLast: boolean];

export async function openFile(
  engine: Instance,
  context: EventContext,
  name: string,
): Promise<Response> {
  const deployed = await engine.env.ASSETS.fetch(`http://assets/${name}`);
  if (deployed.ok) return deployed;
  await deployed.body?.cancel();

  const read = async (place: number): Promise<Part> =>
    orThrow(await engine.run(context, (wasm) => wasm.codePart(name, place)));
  const [first, isWhole] = await read(0);
  if (isWhole) return new Response(first);
  let place = 0;
  const parts = new ReadableStream({
    start: (controller) => controller.enqueue(first),
    async pull(controller) {
      const [bytes, isLast] = await read(++place);
      controller.enqueue(bytes);
      if (isLast) controller.close();
    },
  });
  return new Response(parts);
}
