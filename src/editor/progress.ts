import * as vscode from 'vscode';
import type { EngineEvent } from '../engine/events.js';
import { asPlainText } from './log.js';

type Progress = vscode.Progress<{ message?: string; increment?: number }>;

/** One cancellable notification, which stays while any command is waiting for an update. */
export class UpdateProgress {
  private waiting = 0;
  private close = (): void => undefined;
  private progress: Progress | undefined;
  private percent = 0;
  private counts = '';
  private detail = '';

  constructor(private readonly onCancel: () => void) {}

  async showWhile<Result>(work: Promise<Result>): Promise<Result> {
    if (this.waiting++ === 0) this.open();
    try {
      return await work;
    } finally {
      if (--this.waiting === 0) this.close();
    }
  }

  render(events: EngineEvent[]): void {
    let percent = this.percent;
    for (const event of events) {
      if (event.type === 'progress')
        [this.counts, percent] = [`${event.done}/${event.total}`, (100 * event.done) / event.total];
      else if (event.type === 'started') this.detail = event.asset;
      else if (event.type === 'stepProgress') this.detail = `${event.asset} ${Math.round(event.fraction * 100)}%`;
      else if (event.type === 'waiting') this.detail = 'waiting for another run';
    }
    // The bar cannot move back, though the total may grow.
    const increment = Math.max(0, percent - this.percent);
    this.percent += increment;
    this.progress?.report({ message: asPlainText(`${this.counts} ${this.detail}`), increment: increment || undefined });
  }

  private open(): void {
    Object.assign(this, { percent: 0, counts: '', detail: '' });
    const closed = new Promise<void>((resolve) => (this.close = resolve));
    void vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title: 'Updating assets', cancellable: true },
      (progress, token) => {
        this.progress = progress;
        token.onCancellationRequested(this.onCancel);
        return closed;
      },
    );
  }
}
