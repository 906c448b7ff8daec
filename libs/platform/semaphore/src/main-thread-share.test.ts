import { expect, it, onTestFinished, vi } from 'vitest';
import { runAsSystem } from '#platform/context';
import { shareMainThread } from './main-thread-share.js';

it("lets another workspace in between one workspace's costly pieces", async () => {
  let skipped = 0;
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + skipped);
  onTestFinished(() => clock.mockRestore());
  const order = [];
  const piece = (workspace, milliseconds) =>
    runAsSystem(workspace, 'test', () =>
      shareMainThread(() => (order.push(workspace), (skipped += milliseconds))),
    );

  await Promise.all([piece('busy', 50), piece('busy', 50), piece('busy', 50), piece('quiet', 0)]);
  expect(order).toEqual(['busy', 'quiet', 'busy', 'busy']);
});
