// What the people of the sample shop are called, and what they say.

export const PEOPLE = ["Ana Ribeiro", "Sam Okafor", "Mei Tanaka"];
export const CITIES = ["São Paulo", "Recife", "Porto Alegre"];
export const VERDICTS = ["Better than the photos", "Just what I wanted", "Worth the price"];
export const COMMENTS = [
  "It arrived in two days, well packed. I have used it every day since.",
  "The finish is lovely and the size is true. I have ordered a second one.",
  "A present that went down very well. The colour is just as pictured.",
];

export function pick<T>(choices: readonly T[], index: number): T {
  return choices[index % choices.length] as T;
}
