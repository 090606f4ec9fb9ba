export default function fails() {
  throw new Error("the loader broke");
}
