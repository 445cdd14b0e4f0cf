import { chromium } from 'playwright-core';
import { requireProgram } from '../../scripts/programs.js';

/** Chromium that can reach this machine only. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: requireProgram('chromium', 'chromium-browser'),
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
