import { createContext } from "preact";

export const Tone = createContext("no tone");

export async function fetchText(url: string, init?: RequestInit): Promise<string> {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`the backend answered ${response.status}`);
  return response.text();
}
