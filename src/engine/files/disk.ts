import { type Stats, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { foldName } from '../../formats/paths.js';
import { type Problem, errorCode, errorMessage, warning } from '../../formats/problem.js';
import { type Key, type Workspace, parentKey } from '../workspace/workspace.js';
import { type Hash, hashFile } from './hash.js';

/** What is at a path: a content hash, one of the markers below, or null for nothing. */
export type Content = Hash | null;
export const FOLDER = 'folder';
export const UNREADABLE = 'unreadable';

/** A file's hash, and the size and times under which it holds. */
export interface Stamp {
  size: number;
  mtime: number;
  /** Gives away a replacement that kept size and mtime, as a copy from an archive does. */
  ctime: number;
  hash: Hash;
  /** The `Disk` epoch in which the file was last looked at. */
  seen: number;
}

/** The size in a stamp that was taken too soon after a write to vouch for the file later. */
export const UNSETTLED = -1;

export interface StampStore {
  readonly stamps: Map<Key, Stamp>;
  setStamp(key: Key, stamp: Stamp): void;
}

export class Listing {
  readonly files = new Set<string>();
  readonly folders: string[] = [];
  readonly links: string[] = [];
  problem: Problem | undefined;
  private folded: Map<string, string> | undefined;

  findIgnoringCase(name: string): string | undefined {
    if (this.files.has(name)) return name;
    this.folded ??= new Map([...this.links, ...this.files].map((entry) => [foldName(entry), entry]));
    return this.folded.get(foldName(name));
  }
}

const QUIETLY = { throwIfNoEntry: false } as const;
let lastEpoch = 0;

/** A cached view of the file system. Each path is looked at once, until it is forgotten. */
export class Disk {
  private epoch = ++lastEpoch;
  private readonly withoutStamp = new Map<Key, Content>();
  private readonly listings = new Map<Key, Listing>();
  private readonly outside = new Set<Key>();
  private readonly unsettled = new Set<Key>();

  constructor(
    private readonly workspace: Workspace,
    private readonly store: StampStore,
  ) {}

  content(key: Key): Content {
    const stamp = this.store.stamps.get(key);
    if (stamp?.seen === this.epoch) return stamp.hash;
    const known = this.withoutStamp.size > 0 ? this.withoutStamp.get(key) : undefined;
    if (known !== undefined) return known;

    const file = this.workspace.pathOf(key);
    if (path.isAbsolute(key)) this.outside.add(key);
    let content: Content;
    try {
      const stats = statSync(file, QUIETLY);
      if (stats && stamp?.size === stats.size && stamp.mtime === stats.mtimeMs && stamp.ctime === stats.ctimeMs) {
        stamp.seen = this.epoch;
        return stamp.hash;
      }
      if (stats?.isFile()) return this.restamp(key, file, stats);
      content = stats ? (stats.isDirectory() ? FOLDER : UNREADABLE) : null;
    } catch (error) {
      content = isAbsence(error) ? null : UNREADABLE;
    }
    this.withoutStamp.set(key, content);
    return content;
  }

  /** Looks again, whatever is cached. */
  currentContent(key: Key): Content {
    this.forgetContent(key);
    return this.content(key);
  }

  /** A folder that is missing lists as empty. */
  list(folder: Key): Listing {
    let listing = this.listings.get(folder);
    if (listing) return listing;
    this.listings.set(folder, (listing = new Listing()));
    const file = this.workspace.pathOf(folder);
    if (path.isAbsolute(folder)) this.outside.add(folder);
    try {
      for (const entry of readdirSync(file, { withFileTypes: true })) {
        if (entry.isFile()) listing.files.add(entry.name);
        else if (entry.isDirectory()) listing.folders.push(entry.name);
        else if (entry.isSymbolicLink()) listing.links.push(entry.name);
      }
    } catch (error) {
      if (!isAbsence(error)) listing.problem = warning(`cannot read this folder: ${errorMessage(error)}`, { file });
    }
    listing.folders.sort();
    listing.links.sort();
    return listing;
  }

  /** Call when a file may have been written, created or removed. */
  forget(key: Key): void {
    this.forgetContent(key);
    // Any folder above it may be new too.
    for (let folder = key; ; folder = parentKey(folder)) {
      this.listings.delete(folder);
      this.withoutStamp.delete(folder);
      if (folder === parentKey(folder)) break;
    }
  }

  /** Forgets all that lies outside the workspace. */
  forgetOutside(): void {
    for (const key of this.outside) this.forget(key);
    this.outside.clear();
  }

  /** A watcher may report a folder that came or went without reporting what is in it. */
  isOrWasFolder(key: Key): boolean {
    const before = this.store.stamps.get(key)?.seen === this.epoch ? undefined : this.withoutStamp.get(key);
    if (this.listings.has(key) || before === FOLDER) return true;
    try {
      // What is gone and was never a file to us may have been a folder.
      return (
        statSync(this.workspace.pathOf(key), QUIETLY)?.isDirectory() ??
        (!this.store.stamps.has(key) && !path.extname(key))
      );
    } catch {
      return true;
    }
  }

  forgetAll(): void {
    this.epoch = ++lastEpoch;
    this.withoutStamp.clear();
    this.listings.clear();
  }

  /** Stamps just-written files again now that time has passed, to spare the next update from hashing them. */
  settle(): void {
    for (const key of [...this.unsettled]) {
      this.unsettled.delete(key);
      this.currentContent(key);
    }
  }

  private forgetContent(key: Key): void {
    const stamp = this.store.stamps.get(key);
    if (stamp) stamp.seen = 0;
    this.withoutStamp.delete(key);
  }

  private restamp(key: Key, file: string, stats: Stats): Hash {
    // File times move in ticks (2 s on FAT), so a second write within one tick would go unnoticed.
    const tick = stats.mtimeMs % 1000 === 0 && stats.ctimeMs % 10 === 0 ? 2000 : 20;
    const now = Date.now();
    const settled = Math.abs(now - stats.mtimeMs) > tick && Math.abs(now - stats.ctimeMs) > tick;
    const hash = hashFile(file);
    if (settled) this.unsettled.delete(key);
    else this.unsettled.add(key);
    this.store.setStamp(key, {
      size: settled ? stats.size : UNSETTLED,
      mtime: stats.mtimeMs,
      ctime: stats.ctimeMs,
      hash,
      seen: this.epoch,
    });
    return hash;
  }
}

function isAbsence(error: unknown): boolean {
  return errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';
}
