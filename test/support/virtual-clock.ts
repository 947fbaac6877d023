interface Timer {
  at: number;
  every: number | undefined;
  fire: () => void;
}

/** Runs `story` with timers that fire as soon as nothing else is left to do. */
export async function onVirtualClock<T>(story: () => Promise<T>): Promise<T> {
  let now = 0;
  /** Latest first. */
  const timers: Timer[] = [];
  function schedule(timer: Timer): Timer {
    timers.splice(timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return timer;
  }
  const start = (fire: () => void, ms: number, every?: number): Timer =>
    schedule({ at: now + Math.max(0, ms), every, fire });
  const clear = (timer: Timer): unknown => timers.includes(timer) && timers.splice(timers.indexOf(timer), 1);

  const real = { setImmediate, setTimeout, setInterval, clearTimeout, clearInterval, performance };
  Object.assign(globalThis, {
    setImmediate: (fire: () => void) => start(fire, 0),
    setTimeout: (fire: () => void, ms: number) => start(fire, ms),
    setInterval: (fire: () => void, ms: number) => start(fire, ms, ms),
    clearTimeout: clear,
    clearInterval: clear,
    performance: { now: () => now },
  });
  try {
    let done = false;
    const result = story();
    result.catch(() => {}).finally(() => (done = true));
    for (;;) {
      // A tick that is queued from a promise runs once every promise callback has.
      await new Promise((resolve) => process.nextTick(resolve));
      const timer = timers.pop();
      if (done || !timer) return await result;
      now = timer.at;
      if (timer.every) schedule(Object.assign(timer, { at: now + timer.every }));
      timer.fire();
    }
  } finally {
    Object.assign(globalThis, real);
  }
}
