import { availableParallelism, cpus, type } from 'node:os';

export const number = (value) => value.toLocaleString('en-US');
export const duration = (ms) => (ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`);
export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
export const ratio = (ours, theirs) => `${(ours / theirs).toFixed(2)} ×`;

/** A row that holds our time to `factor` times a peer's. */
export function againstPeer(measure, ours, { peer, time, factor, written = factor }) {
  return {
    measure,
    ours: `${duration(ours)} (${ratio(ours, time)})`,
    peers: `${peer} ${duration(time)}`,
    target: `≤ ${written} × ${peer}`,
    met: ours <= factor * time,
  };
}

/** A row is `{ measure, ours, peers?, target?, met? }`: texts, and a boolean. */
export function table(rows) {
  const verdict = (met) => (met === undefined ? '' : met ? 'met' : 'MISSED');
  return [
    ['Measure', 'Ours', 'Peers', 'Target', 'Result'],
    Array(5).fill('---'),
    ...rows.map(({ measure, ours, peers = '', target = '', met }) => [measure, ours, peers, target, verdict(met)]),
  ]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

export function describeMachine() {
  return `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${type()}, Node ${process.versions.node}.`;
}
