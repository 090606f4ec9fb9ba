export default function Throws({ thrown }: { thrown?: unknown }) {
  throw thrown === undefined ? new Error("the component broke") : thrown;
}
