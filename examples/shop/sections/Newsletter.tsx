import { useSection } from "@deco/deco/hooks";
import type { TextArea } from "apps/admin/widgets.ts";
import type { JSX } from "preact";

export interface Props {
  title: string;
  text?: TextArea;
  /** @title Button label */
  button?: string;
}

interface Submitted extends Props {
  email?: string;
}

/** Runs when the form posts. The example keeps no list, so it only thanks the visitor. */
export async function action(props: Props, request: Request): Promise<Submitted> {
  const form = await request.formData();
  return { ...props, email: String(form.get("email") ?? "") };
}

export const loader = (props: Props): Submitted => props;

export default function Newsletter({
  title,
  text,
  button = "Subscribe",
  email,
}: Submitted): JSX.Element {
  const link = useSection();
  return (
    <div class="wrap">
      <div class="newsletter">
        <div>
          <h2>{title}</h2>
          {text && <p>{text}</p>}
        </div>
        {email ? (
          <p role="status">Thank you. The next letter goes to {email}.</p>
        ) : (
          <form hx-post={link} hx-target="closest section" hx-swap="outerHTML">
            <input type="email" name="email" aria-label="Email" placeholder="Your email" required />
            <button type="submit" class="button">
              {button}
            </button>
          </form>
        )}
      </div>
    </div>
  );
}
