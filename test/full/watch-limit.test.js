import { expect, test } from 'vitest';
import { TestProject, cliPath, run } from '../support/project.js';

test('dot8 watch stops with the remedy when it runs out of watch handles', async () => {
  const project = new TestProject(
    Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`assets/${index}/a.txt`, ''])),
  );
  // A user namespace has a limit of its own, so the machine's is untouched.
  const script = 'echo 5 > /proc/sys/user/max_inotify_watches && exec "$0" "$1" watch';
  const { code, stderr } = await run(
    'unshare',
    ['--user', '--map-root-user', 'sh', '-c', script, process.execPath, cliPath],
    { cwd: project.root },
  );
  expect(stderr).toContain('sudo sysctl fs.inotify.max_user_watches=');
  expect(code).toBe(1);
});
