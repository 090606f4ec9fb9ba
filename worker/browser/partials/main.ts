// Fresh's partials. This needs no Preact, and loads the islands' runtime only if one arrives.

import { watchPage } from "../watch.ts";
import { armTriggers } from "./automatic.ts";
import { onClick, onSubmit } from "./triggers.ts";

declare global {
  interface Document {
    vitrinePartials?: true;
  }
}

// A reply from a later deploy can bring a second copy of this script, and one click is one fetch.
if (!document.vitrinePartials) {
  document.vitrinePartials = true;
  document.addEventListener("click", onClick);
  document.addEventListener("submit", onSubmit);
  watchPage(armTriggers);
}
