import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { WorkQueue } from '../../../src/kube/work-queue.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function queueOf(work) {
  const [started, errors, life] = [[] as string[], [] as string[], new AbortController()];
  const queue = new WorkQueue({
    concurrency: 2,
    signal: life.signal,
    onError: (key) => errors.push(key),
    work: (key) => (started.push(key), work(key)),
  });
  return { queue, started, errors, life };
}
const slowly = () => new Promise((resolve) => setTimeout(resolve, 100, true));

it('merges repeats, and runs only so many keys at once', async () => {
  const { queue, started } = queueOf(slowly);
  for (const key of 'aabbc') queue.add(key);
  await vi.advanceTimersByTimeAsync(50);
  expect(started).toEqual(['a', 'b']);
  await vi.runAllTimersAsync();
  expect(started).toEqual(['a', 'b', 'c']);
});

it('runs a key that was added while it ran once more, afterwards', async () => {
  const { queue, started } = queueOf(slowly);
  queue.add('a');
  await vi.advanceTimersByTimeAsync(10);
  for (const key of 'aa') queue.add(key);
  await vi.advanceTimersByTimeAsync(10);
  expect(started).toEqual(['a']);
  await vi.runAllTimersAsync();
  expect(started).toEqual(['a', 'a']);
});

it('backs off a failing key alone, until it is stopped', async () => {
  const { queue, started, errors, life } = queueOf((key) =>
    key === 'bad' ? Promise.reject(new Error('no')) : slowly(),
  );
  for (const key of ['bad', 'good']) queue.add(key);
  await vi.advanceTimersByTimeAsync(10_000);
  expect(started.filter((key) => key === 'good')).toHaveLength(1);
  expect(errors.length).toBeGreaterThan(6);
  expect(errors.length).toBeLessThan(11);
  life.abort();
  expect(vi.getTimerCount()).toBe(0);
});
