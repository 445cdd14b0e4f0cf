const { readFileSync, writeFileSync } = require('node:fs');

// Children and workers inherit this preload, and must not overwrite the figure.
const file = process.env.BENCH_PEAK_FILE;
delete process.env.BENCH_PEAK_FILE;

/** On Linux, maxRSS starts at the size of the parent that forked us. */
function peakKibibytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

if (file) process.on('exit', () => writeFileSync(file, String(peakKibibytes() * 1024)));
