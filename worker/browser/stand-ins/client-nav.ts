// An island may draw its first trigger in the browser, on a page that the server saw none on.

import "../../site/fresh/client-nav.ts";
import "../partials/main.ts";
