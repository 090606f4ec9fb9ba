export default function never() {
  return new Promise(() => {});
}
