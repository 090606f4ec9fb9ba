// Everything that the Wasm module imports, as src/edge/bridge.rs declares it.

import { decode } from "./decode.ts";
import { drawElement, drawExport } from "./draw.ts";
import { encode } from "./encode.ts";
import { describeError } from "./errors.ts";
import { byteLength, join, test } from "./html.ts";
import type { Instance } from "./instance.ts";
import { log } from "./log.ts";
import { nativeId } from "./natives.ts";
import { operate } from "./operations.ts";
import * as platform from "./platform.ts";
import { eventStream, prepare, relay, respond, respondPrepared } from "./responses.ts";
import { Scope } from "./scope.ts";
import { stage } from "./staging.ts";
import { SteadyRandom } from "./steady-random.ts";

export function hostFor(engine: Instance): object {
  return {
    ...platform,
    wake: (task: number) => engine.wake(task),
    background(task: number) {
      const { context } = engine;
      // A trap has been logged already, and sockets answer for theirs (see channel.ts).
      context?.waitUntil(engine.drive(context, task).catch(() => context.trapped?.(engine)));
    },
    openAsset: (name: string) => platform.openAsset(engine.env, name),
    callStore: (name: string, location: string | undefined, message: Uint8Array<ArrayBuffer>) =>
      platform.callStore(engine.env, name, location, message),
    tellChannel: (channel: string) => platform.tellChannel(engine.env, channel),
    openSocket: (url: string, headers: string) => platform.openSocket(engine.env, url, headers),
    newScope: (render: number, spinMs: number, isSteady: boolean) =>
      new Scope(engine, render, spinMs, isSteady ? new SteadyRandom() : undefined),
    respond,
    prepare,
    respondPrepared,
    relay,
    eventStream,
    operate,
    drawExport,
    drawElement,
    stage,
    parse: JSON.parse,
    join,
    test,
    byteLength,
    log,
    decode,
    encode,
    nativeId,
    describeError,
  };
}
