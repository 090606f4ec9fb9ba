// Fresh's partials. This needs no Preact, and loads the islands' runtime only if one arrives.

import { watchPage } from "../watch.ts";
import { armTriggers } from "./automatic.ts";
import { onClick, onSubmit } from "./triggers.ts";

// A reply from a later deploy can bring a second copy of this script, and one click is one fetch.
const STARTED = "vitrinePartials";

if (!(STARTED in document)) {
  Object.assign(document, { [STARTED]: true });
  document.addEventListener("click", onClick);
  document.addEventListener("submit", onSubmit);
  watchPage(armTriggers);
}
