export const defaultVisibility = "private";

export default function hidden() {
  return "for the server only";
}
