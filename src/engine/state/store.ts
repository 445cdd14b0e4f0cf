import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { type Problem, errorCode, errorMessage, fileError, warning } from '../../formats/problem.js';
import type { AtomicFiles } from '../files/atomic.js';
import { type Stamp, type StampStore, UNSETTLED } from '../files/disk.js';
import type { Key } from '../workspace/workspace.js';
import type { JobRecord } from './record.js';

const FORMAT_VERSION = 1;
const ITEMS_PER_LINE = 2000;

type StampRow = [key: Key, size: number, mtime: number, ctime: number, hash: string];

interface Entry {
  stamps?: StampRow[];
  records?: [Key, JobRecord | null][];
}

/**
 * Run state: a version line, then lines of `[checksum, entry]`, where later entries replace earlier ones.
 * Appending makes each finished asset safe from a crash at once; the file is rewritten when it has grown.
 */
export class StateStore implements StampStore {
  readonly stamps = new Map<Key, Stamp>();
  readonly records = new Map<Key, JobRecord>();
  private readonly unsavedStamps = new Set<Key>();
  private readonly unsavedRecords = new Set<Key>();
  private itemsInFile = 0;
  private canAppend = false;
  private signature: string | undefined;
  private damage: Problem | undefined;

  constructor(private readonly file: string) {}

  /** Reads the file, unless it is as this store left it. Returns a warning if it is unusable. */
  load(): Problem | undefined {
    const signature = this.currentSignature();
    if (signature === this.signature) return this.damage;
    this.signature = signature;
    this.reset();
    try {
      this.parse(readFileSync(this.file));
    } catch (error) {
      this.reset();
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      this.damage = warning(`the run state is damaged (${errorMessage(error)}), so every asset is rebuilt`, {
        file: this.file,
      });
    }
    return this.damage;
  }

  /** Whether another run has written the file since this store last did. */
  get isOutdated(): boolean {
    return this.currentSignature() !== this.signature;
  }

  setStamp(key: Key, stamp: Stamp): void {
    this.stamps.set(key, stamp);
    if (stamp.size !== UNSETTLED) this.unsavedStamps.add(key);
  }

  dropStamps(isUnwanted: (key: Key) => boolean): void {
    for (const key of [...this.stamps.keys()]) if (isUnwanted(key)) this.stamps.delete(key);
    this.canAppend = false;
  }

  setRecord(key: Key, record: JobRecord | undefined): void {
    if (record) this.records.set(key, record);
    else this.records.delete(key);
    this.unsavedRecords.add(key);
  }

  /** Makes every change so far survive a crash. */
  save(files: AtomicFiles): void {
    if (!this.canAppend) {
      this.rewrite(files);
      return;
    }
    if (this.unsavedStamps.size + this.unsavedRecords.size === 0) return;
    try {
      appendFileSync(this.file, this.lines([...this.unsavedStamps], [...this.unsavedRecords]));
    } catch (error) {
      // Part of a line may be in the file now.
      this.canAppend = false;
      throw fileError(error, 'write', this.file);
    }
    this.markSaved(this.itemsInFile + this.unsavedStamps.size + this.unsavedRecords.size);
  }

  /** Saves at the end of a run, and drops replaced entries once they would slow the next start. */
  close(files: AtomicFiles): void {
    const items = this.itemsInFile + this.unsavedStamps.size + this.unsavedRecords.size;
    if (items > (this.stamps.size + this.records.size) * 1.1 + 100) this.canAppend = false;
    this.save(files);
    this.signature = this.currentSignature();
  }

  private rewrite(files: AtomicFiles): void {
    const stamps = [...this.stamps.keys()];
    const records = [...this.records.keys()];
    files.write(this.file, `${JSON.stringify({ dot8State: FORMAT_VERSION })}\n${this.lines(stamps, records)}`);
    this.canAppend = true;
    this.damage = undefined;
    this.markSaved(stamps.length + records.length);
  }

  private markSaved(itemsInFile: number): void {
    this.itemsInFile = itemsInFile;
    this.unsavedStamps.clear();
    this.unsavedRecords.clear();
  }

  private lines(stampKeys: Key[], recordKeys: Key[]): string {
    let text = '';
    for (let start = 0; start < Math.max(stampKeys.length, recordKeys.length); start += ITEMS_PER_LINE) {
      const entry: Entry = {
        stamps: stampKeys.slice(start, start + ITEMS_PER_LINE).flatMap((key): StampRow[] => {
          const stamp = this.stamps.get(key);
          return stamp ? [[key, stamp.size, stamp.mtime, stamp.ctime, stamp.hash]] : [];
        }),
        records: recordKeys.slice(start, start + ITEMS_PER_LINE).map((key) => [key, this.records.get(key) ?? null]),
      };
      const json = JSON.stringify(entry);
      text += `[${crc32(json)},${json}]\n`;
    }
    return text;
  }

  private parse(bytes: Buffer): void {
    let start = bytes.indexOf('\n') + 1;
    const version = /^\{"dot8State":(\d+)\}\n$/.exec(bytes.toString('utf8', 0, start))?.[1];
    if (version === undefined) throw new Error('it has no version line');
    if (Number(version) !== FORMAT_VERSION) throw new Error(`its format, ${version}, is from a newer release`);

    for (let end; (end = bytes.indexOf('\n', start)) >= 0; start = end + 1) {
      const comma = bytes.indexOf(',', start);
      const json = bytes.subarray(comma + 1, end - 1);
      if (bytes.toString('latin1', start + 1, comma) !== String(crc32(json)))
        throw new Error('a checksum does not match');
      this.apply(JSON.parse(json.toString()) as Entry);
    }
    // A last line without its end was cut off by a crash or a full disk. What it would have said never counted.
    this.canAppend = start === bytes.length;
    if (!this.canAppend)
      this.damage = warning('the run state is damaged (its end is cut off); assets that it lacks are rebuilt', {
        file: this.file,
      });
  }

  private apply({ stamps = [], records = [] }: Entry): void {
    for (const row of stamps)
      this.stamps.set(row[0], { size: row[1], mtime: row[2], ctime: row[3], hash: row[4], seen: 0 });
    for (const row of records) {
      if (row[1]) this.records.set(row[0], row[1]);
      else this.records.delete(row[0]);
    }
    this.itemsInFile += stamps.length + records.length;
  }

  private reset(): void {
    this.stamps.clear();
    this.records.clear();
    this.markSaved(0);
    this.canAppend = false;
    this.damage = undefined;
  }

  private currentSignature(): string {
    try {
      const { ino, size, mtimeMs } = statSync(this.file);
      return `${ino} ${size} ${mtimeMs}`;
    } catch {
      return 'absent';
    }
  }
}
