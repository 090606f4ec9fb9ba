export const STARTER_CSS = `:root {
  color-scheme: light dark;
  --accent: #4f46e5;
  --page: light-dark(#fafaf9, #131318);
  --card: light-dark(#ffffff, #1d1d25);
  --line: light-dark(#e4e4e7, #2e2e3a);
  --text: light-dark(#18181b, #f4f4f5);
  --muted: light-dark(#5b5b66, #a5a5b3);
}

* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 1rem/1.6 system-ui, sans-serif; }
h1, h2, p { margin: 0; }
a { color: inherit; text-decoration: none; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 3px; }

.frame { max-width: 64rem; margin: 0 auto; padding: 0.75rem 1.5rem; }
.card { padding: 1.5rem; border: 1px solid var(--line); border-radius: 1rem; background: var(--card); }
.card h2 { font-size: 1.125rem; }
.card p { margin-top: 0.5rem; color: var(--muted); }
.button { padding: 0.7rem 1.4rem; border: 0; border-radius: 2rem; background: var(--accent); color: #fff; font: inherit; font-weight: 600; cursor: pointer; }
.button:hover { filter: brightness(1.15); }

.header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 1rem; padding-block: 1.25rem; }
.header nav { display: flex; gap: 1.5rem; color: var(--muted); }
.header a:hover { color: var(--text); }
.brand { font-weight: 700; }

.hero { display: grid; justify-items: center; gap: 1.5rem; padding-block: clamp(3rem, 9vw, 6rem); text-align: center; }
.hero h1 { font-size: clamp(2.25rem, 7vw, 4rem); line-height: 1.08; letter-spacing: -0.03em; text-wrap: balance; }
.hero p { max-width: 36rem; color: var(--muted); font-size: 1.2rem; }
.hero img { width: 100%; max-height: 26rem; border-radius: 1rem; object-fit: cover; }

.features { display: grid; grid-template-columns: repeat(auto-fit, minmax(15rem, 1fr)); gap: 1.5rem; }

.counter { display: flex; flex-wrap: wrap; align-items: center; gap: 1rem; }
.counter h2 { flex: 1 1 14rem; }
.counter output { min-width: 2ch; font-size: 1.5rem; font-weight: 700; text-align: center; }

.footer { padding-block: 3rem; color: var(--muted); font-size: 0.9rem; text-align: center; }
`;
