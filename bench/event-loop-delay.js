// Preloaded into a replica. SIGUSR2 prints the longest delay of its event loop since the last time, in milliseconds.
import { monitorEventLoopDelay } from 'node:perf_hooks';

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
process.on('SIGUSR2', () => {
  process.stderr.write(`delay ${delay.max / 1e6}\n`);
  delay.reset();
});
