// Preloaded into replicas, so that a test need not wait out a real expiry: SIGUSR2 makes a minute pass.
let skipped = 0;
for (const clock of [performance, Date]) {
  const now = clock.now.bind(clock);
  clock.now = () => now() + skipped;
}
process.on('SIGUSR2', () => (skipped += 61_000));
