import { useContext } from "preact/hooks";
import { Tone } from "../shared.ts";

export default function Toned() {
  return <samp>{useContext(Tone)}</samp>;
}
