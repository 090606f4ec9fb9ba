export default function props(given: object) {
  return given;
}
