/**
 * The pages' styles. They reach nothing outside `.signin-card`, unless the document is ours. The variables
 * have no specificity, so an app's own `:root` rule wins wherever it stands.
 */
export const CSS = `
:where(:root) {
  --signin-font: system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif;
  --signin-radius: 0.5rem;
  --signin-background: light-dark(#f4f5f7, #111317);
  --signin-surface: light-dark(#fff, #1b1e24);
  --signin-text: light-dark(#1a1d23, #eceef2);
  --signin-muted: light-dark(#565e6c, #a6aebb);
  --signin-line: light-dark(#e1e4e9, #30353e);
  --signin-border: light-dark(#858d9a, #727b8a);
  --signin-accent: light-dark(#2952cc, #93b0ff);
  --signin-on-accent: light-dark(#fff, #10131a);
  --signin-danger: light-dark(#b4231c, #ff9a91);
  --signin-success: light-dark(#176b3a, #74d69b);
}

.signin-document { background: var(--signin-background); color: var(--signin-text); font-family: var(--signin-font); }
.signin-document body { margin: 0; padding: clamp(0.75rem, 5vmin, 4rem) 0.75rem 2rem; }
.signin-document header { margin-bottom: 0.75rem; text-align: center; overflow-wrap: anywhere; }
.signin-document header a { display: inline-block; padding: 0.625rem; color: inherit; font-size: 1.25rem; font-weight: 700; line-height: 1.5rem; text-decoration: none; }

.signin-card, .signin-card * { box-sizing: border-box; }
.signin-card {
  max-width: 26rem;
  margin-inline: auto;
  padding: clamp(1.25rem, 5vw, 2rem);
  border: 1px solid var(--signin-line);
  border-radius: calc(var(--signin-radius) * 1.75);
  background: var(--signin-surface);
  color: var(--signin-text);
  font: 1rem/1.5 var(--signin-font);
  overflow-wrap: anywhere;
}
.signin-wide { max-width: 40rem; }
.signin-card, .signin-card form, .signin-card section, .signin-ways, .signin-field, .signin-secret { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; }
.signin-card [hidden] { display: none !important; }
.signin-card :is(h1, h2, p, ul, pre, form) { margin: 0; }
.signin-card h1 { font-size: 1.5rem; font-weight: 650; line-height: 1.25; letter-spacing: -0.01em; }
.signin-card h2 { font-size: 1.125rem; font-weight: 650; }
.signin-card > p:not([class]), .signin-pair > p { color: var(--signin-muted); }
.signin-card section { gap: 0.75rem; padding-top: 1.25rem; margin-top: 0.25rem; border-top: 1px solid var(--signin-line); }
.signin-card svg { flex: none; }
.signin-card :focus-visible, .signin-document header a:focus-visible { outline: 2px solid var(--signin-accent); outline-offset: 2px; }

.signin-field { gap: 0.375rem; }
.signin-field > label[for] { font-size: 0.9375rem; font-weight: 600; }
.signin-field :is(input:not([type='checkbox']), select) {
  width: 100%;
  min-height: 2.75rem;
  padding: 0.5rem 0.75rem;
  border: 1px solid var(--signin-border);
  border-radius: var(--signin-radius);
  background: var(--signin-surface);
  color: inherit;
  font: inherit;
}
.signin-field :is(input:not([type='checkbox']), select):focus-visible { outline-offset: -1px; }
.signin-card .signin-field [aria-invalid]:is(input, select) { border-color: var(--signin-danger); outline-color: var(--signin-danger); }
.signin-card .signin-field input.signin-code { font-size: 1.25rem; font-variant-numeric: tabular-nums; letter-spacing: 0.2em; }
.signin-hint { color: var(--signin-muted); font-size: 0.875rem; }
.signin-error { color: var(--signin-danger); font-size: 0.9375rem; font-weight: 500; }
.signin-field:has(> .signin-checkbox) { gap: 0; }
.signin-password { position: relative; }
.signin-card .signin-password input:has(+ :not([hidden])) { padding-inline-end: 5.5rem; }
.signin-password button {
  position: absolute;
  inset-block: 0;
  inset-inline-end: 0;
  min-width: 2.75rem;
  padding: 0 0.75rem;
  border: 0;
  border-radius: var(--signin-radius);
  background: none;
  color: var(--signin-accent);
  font: 500 0.9375rem var(--signin-font);
  cursor: pointer;
}
.signin-card fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
.signin-card legend { padding: 0; font-size: 0.9375rem; font-weight: 600; }
.signin-checkbox { display: flex; align-items: center; gap: 0.5rem; min-height: 2.75rem; font-size: 0.9375rem; cursor: pointer; }
.signin-checkbox input { flex: none; width: 1.25rem; height: 1.25rem; margin: 0; accent-color: var(--signin-accent); }
.signin-card form > :is(.signin-pair, :has(> .signin-checkbox:only-child)) { margin-block: -0.375rem; }
.signin-card form > :has(> .signin-checkbox + *) { margin-top: -0.375rem; }

.signin-card .signin-button {
  display: flex;
  align-items: center;
  justify-content: center;
  gap: 0.625rem;
  min-width: 2.75rem;
  min-height: 2.75rem;
  padding: 0.5rem 1rem;
  border: 1px solid transparent;
  border-radius: var(--signin-radius);
  background: none;
  color: inherit;
  font: 600 0.9375rem/1.3 var(--signin-font);
  text-align: center;
  text-decoration: none;
  cursor: pointer;
  touch-action: manipulation;
}
.signin-card .signin-primary { background: var(--signin-accent); color: var(--signin-on-accent); }
.signin-card .signin-danger { background: var(--signin-danger); color: var(--signin-surface); }
.signin-card .signin-plain { border-color: color-mix(in srgb, var(--signin-border) 60%, transparent); }
.signin-card .signin-quiet { padding-inline: 0; color: var(--signin-accent); font-weight: 500; }
.signin-card [aria-busy] { opacity: 0.7; cursor: progress; }
@media (hover: hover) {
  .signin-card :is(.signin-primary, .signin-danger):hover { filter: brightness(1.1); }
  .signin-card .signin-plain:hover { background: color-mix(in srgb, currentColor 6%, transparent); }
  .signin-card .signin-quiet:hover { text-decoration: underline; }
}

.signin-ways { gap: 0.625rem; }
.signin-ways:not(:has(> a, > form:not([hidden]))) { display: none; }
.signin-card .signin-or { display: flex; align-items: center; gap: 0.75rem; margin-bottom: 0.375rem; color: var(--signin-muted); font-size: 0.875rem; }
.signin-or::before, .signin-or::after { content: ''; flex: 1; border-top: 1px solid var(--signin-line); }
.signin-pair, .signin-footer, .signin-actions { display: flex; flex-wrap: wrap; align-items: center; }
.signin-pair { justify-content: space-between; column-gap: 1rem; }
.signin-pair:has(> p) { row-gap: 0.75rem; }
.signin-pair > p { flex: 1 1 7rem; font-size: 0.9375rem; }
.signin-footer { justify-content: center; column-gap: 1.5rem; margin-block: -0.25rem -0.75rem; text-align: center; }
.signin-card .signin-footer > p { width: 100%; margin-block: 0.5rem 0.25rem; }
.signin-actions { gap: 0.625rem; }
.signin-actions > * { flex: 1 1 auto; }

.signin-notice {
  --tone: var(--signin-accent);
  padding: 0.625rem 0.875rem;
  border: 1px solid color-mix(in srgb, var(--tone) 35%, transparent);
  border-radius: var(--signin-radius);
  background: color-mix(in srgb, var(--tone) 9%, var(--signin-surface));
  font-size: 0.9375rem;
}
.signin-problem { --tone: var(--signin-danger); }
.signin-done { --tone: var(--signin-success); }

.signin-rows { display: grid; gap: 1rem; padding: 0; list-style: none; }
.signin-rows li { display: flex; align-items: center; gap: 0.75rem; min-height: 2.75rem; }
.signin-rows li > div { flex: 1; min-width: 0; }
.signin-rows li > :is(a, form) { flex: none; min-width: 5.5rem; max-width: 45%; }
.signin-card .signin-rows .signin-button { min-width: 5.5rem; padding-inline: 0.75rem; }
.signin-rows strong { font-weight: 600; }
.signin-rows p { color: var(--signin-muted); font-size: 0.875rem; }

.signin-qr { width: 12rem; margin-inline: auto; overflow: hidden; border: 1px solid var(--signin-line); border-radius: var(--signin-radius); forced-color-adjust: none; }
.signin-qr svg { display: block; }
.signin-secret { gap: 0.625rem; }
.signin-secret pre {
  padding: 0.75rem 0.5rem;
  border-radius: var(--signin-radius);
  background: var(--signin-background);
  font: 0.875rem/1.8 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace;
  text-align: center;
  white-space: pre-wrap;
}
`;
