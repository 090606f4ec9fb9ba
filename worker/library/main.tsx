// The library page. state/ holds what the server says and the user has done; the rest draws it.

import "./styles/base.css";
import "./styles/shell.css";
import "./styles/gallery.css";
import "./styles/detail.css";
import "./styles/form.css";
import { render } from "preact";
import { App } from "./app.tsx";
import { followKeyboard } from "./shell/keyboard.ts";
import { followTheme } from "./shell/theme-toggle.tsx";
import { followCards } from "./state/cards.ts";
import { followCatalog } from "./state/catalog.ts";
import { followDrafts } from "./state/drafts.ts";
import { followLinks } from "./state/route.ts";

followTheme();
followLinks();
followKeyboard();
followDrafts();
followCards();
void followCatalog();
render(<App />, document.getElementById("library") as HTMLElement);
