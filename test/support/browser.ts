import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { needProgram } from './programs.js';

/** The script that gives a page `axe`, to check its accessibility. */
export const AXE = readFileSync(new URL(import.meta.resolve('axe-core/axe.min.js')), 'utf8');

/** The shell draws no window around a page, and takes half the CPU time. */
const PROGRAMS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

/** Starts the system's Chromium. Call it from a `before` hook with the hook's `this`. */
export function launchBrowser(hook) {
  hook.timeout(60_000);
  return chromium.launch({
    executablePath: needProgram(hook, ...PROGRAMS),
    args: [
      '--disable-quic',
      // No name resolves but loopback's, so no page or background task can leave this machine.
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
    ],
  });
}
