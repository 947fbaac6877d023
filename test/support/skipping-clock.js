// Preloaded into replicas, so that a test need not wait out a real expiry: SIGUSR2 makes a minute pass.
const now = performance.now.bind(performance);
let skipped = 0;
performance.now = () => now() + skipped;
process.on('SIGUSR2', () => (skipped += 61_000));
