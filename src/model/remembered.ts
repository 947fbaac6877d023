/** Derives a result once for each object, and keeps it for as long as the object lives. */
export function remembered<Key extends object, Result>(derive: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    if (!results.has(key)) results.set(key, derive(key));
    return results.get(key) as Result;
  };
}
