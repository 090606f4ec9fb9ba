// Fresh's partials. This needs no Preact, and loads the islands' runtime only if one arrives.

import { morphRun } from "../morph.ts";
import { parseDocument } from "../nodes.ts";
import { runnable } from "../scripts.ts";
import { findSpans } from "../spans.ts";
import { watchPage } from "../watch.ts";
import { armTriggers } from "./automatic.ts";
import { onClick, onSubmit } from "./triggers.ts";

/** What the library updates its previews with. A list, since every visitor would load the names. */
export type Runtime = [typeof parseDocument, typeof findSpans, typeof morphRun, typeof runnable];

declare global {
  interface Document {
    vitrinePartials?: Runtime;
  }
}

// A reply from a later deploy can bring a second copy of this script, and one click is one fetch.
if (!document.vitrinePartials) {
  document.vitrinePartials = [parseDocument, findSpans, morphRun, runnable];
  document.addEventListener("click", onClick);
  document.addEventListener("submit", onSubmit);
  watchPage(armTriggers);
}
