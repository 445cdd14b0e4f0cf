import { SingleBar } from 'cli-progress';

/** One line at the foot of the terminal, which log lines scroll above. */
export class ProgressBar {
  private readonly bar = new SingleBar({
    format: (_options, { progress, value, total }, { detail }: { detail: string }): string => {
      const filled = Math.round(progress * 24);
      return `${'█'.repeat(filled)}${'░'.repeat(24 - filled)} ${value}/${total} ${detail}`;
    },
    stream: process.stderr,
    clearOnComplete: true,
    forceRedraw: true,
    linewrap: true,
    gracefulExit: false,
  });

  constructor() {
    this.bar.start(1, 0, { detail: '' });
  }

  advance(done: number, total: number): void {
    this.bar.setTotal(total);
    this.bar.update(done);
  }

  describe(detail: string): void {
    this.bar.update({ detail });
  }

  /** The bar comes back at its next redraw. */
  printAbove(line: string): void {
    process.stderr.write(`\r\x1b[2K${line}`);
  }

  stop(): void {
    this.bar.stop();
  }
}
