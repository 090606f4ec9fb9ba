// Buttons, links and forms. Their attributes are read when they are used.

import { navigate, pageOf, scrollToAtOnce } from "./history.ts";
import { isSectionLink, loadPartial } from "./load.ts";

/** Lazy's own attributes say nothing about the fallback inside it. */
const NOT_AUTOMATIC = ":not([data-partial-on])";

function isEnabled(element: Element): boolean {
  const value = element.closest(`[f-client-nav]${NOT_AUTOMATIC}`)?.getAttribute("f-client-nav");
  return value === "" || value === "true";
}

function urlIn(element: Element | null, attribute: string): URL | undefined {
  const value = element?.getAttribute(attribute);
  return value ? new URL(value, location.href) : undefined;
}

function staysHere(url: { origin: string }, target: string | null | undefined): boolean {
  return url.origin === location.origin && (!target || target === "_self");
}

export function onClick(event: MouseEvent): void {
  const clicked = event.target as Element;
  const link = clicked.closest?.<HTMLAnchorElement>("a[href]");
  if (link && isEnabled(link) && followLink(link, event)) return;

  const trigger = clicked.closest?.(`[f-partial]${NOT_AUTOMATIC}:not(form,a[href])`);
  if (!trigger || !isEnabled(trigger)) return;
  const { form, type } = trigger as HTMLButtonElement;
  const url = urlIn(trigger, "f-partial");
  // A button that submits is its form's to handle.
  if (url && !(form && type === "submit")) loadPartial(url, { trigger }).catch(console.error);
}

function followLink(link: HTMLAnchorElement, event: MouseEvent): boolean {
  if (
    event.button ||
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    event.shiftKey ||
    event.defaultPrevented
  )
    return false;
  const isJump = /#/.test(link.href) && pageOf(link) === pageOf(location);
  if (isJump || !staysHere(link, link.target) || link.matches("[download]")) return false;
  const url = new URL(link.href);
  event.preventDefault();
  void navigate(urlIn(link, "f-partial") ?? url, { trigger: link }, url).then((isShown) => {
    if (!isShown) return;
    const anchor = document.getElementById(url.hash.slice(1));
    if (anchor) anchor.scrollIntoView();
    else scrollToAtOnce(0, 0);
  });
  return true;
}

export function onSubmit(event: SubmitEvent): void {
  const { submitter } = event;
  const form = event.target as HTMLFormElement;
  // Attributes, since a field named `action` or `method` hides the form's property.
  const setting = (name: string): string | null =>
    submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name);
  const method = setting("method")?.toLowerCase();
  const url =
    urlIn(submitter, "f-partial") ??
    urlIn(submitter, "formaction") ??
    urlIn(form, "f-partial") ??
    urlIn(form, "action") ??
    new URL(location.href);
  if (event.defaultPrevented || method === "dialog" || !staysHere(url, setting("target"))) return;
  if (!isEnabled(submitter ?? form)) return;
  event.preventDefault();

  const fields = new FormData(form, submitter);
  const load = { trigger: form, ...(method === "post" && { method, body: fields }) };
  if (!load.body) {
    // A box that is not checked is not among the fields, and must still leave the address.
    for (const { name } of form as unknown as HTMLInputElement[]) url.searchParams.delete(name);
    for (const [name, value] of fields)
      url.searchParams.append(name, (value as File).name ?? value);
  }
  // A section's link is no address to show.
  if (isSectionLink(url)) loadPartial(url, load).catch(console.error);
  else void navigate(url, load, url);
}
