const WIDTH = 24;
const REDRAW_MS = 50;
const CLEAR_LINE = '\r\x1b[2K';

/** One line at the foot of the terminal, which log lines scroll above. cli-progress cannot share its lines like that. */
export class ProgressBar {
  private text = '';
  private counts = { done: 0, total: 1 };
  private detail = '';
  private drawnAt = 0;
  private timer: NodeJS.Timeout | undefined;

  advance(done: number, total: number): void {
    this.counts = { done, total };
    this.redraw();
  }

  describe(detail: string): void {
    this.detail = detail;
    this.redraw();
  }

  printAbove(line: string): void {
    process.stderr.write(CLEAR_LINE + line + this.text);
  }

  stop(): void {
    clearTimeout(this.timer);
    process.stderr.write(CLEAR_LINE);
  }

  private redraw(): void {
    clearTimeout(this.timer);
    if (Date.now() - this.drawnAt < REDRAW_MS) {
      this.timer = setTimeout(() => this.redraw(), REDRAW_MS);
      return;
    }
    const { done, total } = this.counts;
    const filled = Math.round((WIDTH * done) / total);
    // Wrapping is switched off around it, since a wrapped line could not be cleared.
    this.text = `\x1b[?7l${'█'.repeat(filled)}${'░'.repeat(WIDTH - filled)} ${done}/${total} ${this.detail}\x1b[?7h`;
    this.drawnAt = Date.now();
    this.printAbove('');
  }
}
