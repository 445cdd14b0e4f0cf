import { readFileSync } from 'node:fs';
import path from 'node:path';

const THEMES = {
  dark: ['Dark Modern', '.vs-dark'],
  light: ['Light Modern', '.vs'],
  contrast: ['Dark High Contrast', '.hc-black'],
};

const plain = (text) => text.replaceAll('\u00a0', ' ').replaceAll('\u200b', '').trim();
const texts = async (locator) => (await locator.allInnerTexts()).map(plain);

/** One editor window, driven as a user drives it. Readers return what is there now: use them in `expect.poll`. */
export class EditorWindow {
  constructor(page, server, results) {
    Object.assign(this, { page, server, results, earlierLogs: server.logFiles() });
    page.setDefaultTimeout(process.env.CI ? 60_000 : 20_000);
  }

  async open(folder, userSettings) {
    this.server.setUserSettings(userSettings);
    await this.page.goto(`${this.server.url}/?folder=${encodeURIComponent(folder)}`);
    await this.page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
  }

  /** Leaving the page tells the server to end this window's extension host; closing the tab alone does not. */
  async close() {
    await this.page.goto('about:blank');
    await this.page.close();
  }

  screenshot(name) {
    return this.page.screenshot({ path: path.join(this.results, `${name}.png`) });
  }

  /** `theme` is dark, light or contrast. */
  async setTheme(theme) {
    const [name, className] = THEMES[theme];
    await this.command('Preferences: Color Theme');
    await this.page.getByPlaceholder(/Select Color Theme/).fill(name);
    await this.quickPickRow(name).click();
    await this.page.locator(`.monaco-workbench${className}`).waitFor();
  }

  /** A headless browser always has the focus, so the page is told what a real one would tell it. */
  setFocused(focused) {
    return this.page.evaluate(async (focused) => {
      globalThis.document.hasFocus = () => focused;
      globalThis.dispatchEvent(new Event(focused ? 'focus' : 'blur'));
      // The workbench handles a blur in a later task.
      await new Promise((resolve) => setTimeout(resolve));
    }, focused);
  }

  quickPickRow(label) {
    const has = this.page.getByText(label, { exact: true });
    return this.page.locator('.quick-input-list .monaco-list-row').filter({ has }).first();
  }

  /** Runs a command by its whole title, such as "Dot8: Update All Assets". */
  async command(title) {
    // An open palette does not notice commands that arrive later, as ours do while the window starts.
    await this.untilItOpens(async (briefly) => {
      await this.page.keyboard.press('F1');
      await this.page.locator('.quick-input-widget input').fill(`>${title}`, briefly);
      await this.quickPickRow(title).waitFor(briefly);
    });
    await this.quickPickRow(title).click();
  }

  /** For palettes and menus, which close when anything else takes the focus. `open` must be harmless to repeat. */
  async untilItOpens(open) {
    for (let attemptsLeft = 20; ; attemptsLeft--) {
      try {
        return await open({ timeout: 3000 });
      } catch (error) {
        if (attemptsLeft === 0) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }

  /** The explorer's row for a workspace-relative path, with the folders above it expanded. */
  async reveal(file) {
    const parts = file.split('/');
    const rowAt = (depth) =>
      this.page.locator('.explorer-folders-view .monaco-list-row').filter({
        has: this.page
          .locator(`.monaco-icon-label[aria-label*=${JSON.stringify(`/${parts.slice(0, depth).join('/')}`)}]`)
          .getByText(parts[depth - 1], { exact: true }),
      });
    for (let depth = 1; depth < parts.length; depth++) {
      if ((await rowAt(depth).getAttribute('aria-expanded')) === 'false') await rowAt(depth).click();
    }
    return rowAt(parts.length);
  }

  async openFile(file) {
    await (await this.reveal(file)).dblclick();
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${file}"] .view-line`).first().waitFor();
  }

  /** Selects `files` in the explorer and opens their menu. Returns its entries. */
  async explorerMenu(...files) {
    const rows = [];
    for (const file of files) rows.push(await this.reveal(file));
    const entries = this.page.locator('.monaco-menu .action-menu-item .action-label');
    await this.untilItOpens(async (briefly) => {
      if (rows.length > 1) {
        for (const [index, row] of rows.entries()) await row.click({ modifiers: index > 0 ? ['Control'] : [] });
      }
      await rows.at(-1).click({ button: 'right' });
      await entries.first().waitFor(briefly);
    });
    return texts(entries);
  }

  /** By keyboard, because a menu ignores clicks just after it opens. */
  async chooseFromMenu(title) {
    await this.page.locator('.monaco-menu .action-menu-item', { hasText: title }).hover();
    await this.page.keyboard.press('Enter');
    await this.page.locator('.monaco-menu').waitFor({ state: 'hidden' });
  }

  async closeMenu() {
    await this.page.keyboard.press('Escape');
    await this.page.locator('.monaco-menu').waitFor({ state: 'hidden' });
  }

  /** Our notifications. code-server shows some of its own. */
  notifications() {
    const message = this.page.locator('.notifications-toasts .notification-list-item-message');
    return texts(message.filter({ hasText: /Dot8|Updating assets/ }));
  }

  clickNotification(message, button) {
    const toast = this.page.locator('.notifications-toasts .notification-list-item', { hasText: message });
    return toast.getByRole('button', { name: button, exact: true }).click();
  }

  async statusBar() {
    return plain(await this.page.locator('.part.statusbar').innerText());
  }

  /** All that this window's output channel holds, shown or not. */
  log() {
    const files = this.server.logFiles().filter((file) => !this.earlierLogs.includes(file));
    return files.map((file) => readFileSync(file, 'utf8')).join('');
  }

  /** Opens the log. Commands arrive in order, so by then the extension is active and has had all earlier ones. */
  async showLog() {
    await this.command('Dot8: Show Log');
    await this.page.locator('.part.panel .output-view').waitFor();
  }

  /** The lines on show in the Output panel. */
  async outputPanel() {
    return (await texts(this.page.locator('.part.panel .output-view .view-line'))).join('\n');
  }

  /** The rows on show in the Problems panel: each file, then its problems. */
  problems() {
    return texts(this.page.locator('.markers-panel .monaco-list-row'));
  }
}
