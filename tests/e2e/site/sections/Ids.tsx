import { useSection } from "@deco/deco/hooks";
import { useId } from "preact/hooks";

function Field() {
  return <samp>{useId()}</samp>;
}

export default function Ids() {
  return (
    <div hx-get={useSection()}>
      <Field />
      <Field />
    </div>
  );
}
