import { useDevice } from "@deco/deco/hooks";

export default function Device() {
  return <samp>{useDevice()}</samp>;
}
