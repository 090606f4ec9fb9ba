// A player reads its sources only as it starts, and a frame that is given another address adds a
// step to the library's history. So those that an update changes start again.

const PLAYERS = "video,audio";
const SETTINGS = ["src", "srcdoc", "data", "type", "media", "autoplay", "muted"];

/** Call it before an update, and its result in the same task, before a frame has navigated. */
export function watchEmbeds(page: Document): () => void {
  const embeds = [...page.querySelectorAll(`${PLAYERS},iframe,object,embed`)];
  const earlier = new Map(embeds.map((embed) => [embed, settingsOf(embed)]));
  return () => {
    for (const [embed, settings] of earlier) {
      if (embed.isConnected && settingsOf(embed) !== settings) restart(embed);
    }
  };
}

function settingsOf(embed: Element): string {
  const parts = [embed, ...embed.querySelectorAll("source")];
  return JSON.stringify(parts.map((part) => SETTINGS.map((name) => part.getAttribute(name))));
}

function restart(embed: Element): void {
  if (embed.matches(PLAYERS)) {
    const player = embed as HTMLMediaElement;
    player.muted = player.defaultMuted;
    player.load();
  } else {
    embed.parentNode?.insertBefore(embed, embed.nextSibling);
  }
}
