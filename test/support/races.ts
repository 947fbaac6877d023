import type { Answer, Api } from './api.js';
import { binding, container, labelled, objective, onPool, pool } from './objects.js';

/** Writes that conflict with one another, and with nothing that is stored before them. */
export interface Race {
  name: string;
  /** Stores what the race needs, with `id` in every name and label, and returns the writes to start at once. */
  prepare: (api: Api, ns: string, id: string) => Promise<(() => Promise<Answer>)[]>;
}

/** One pool for each of a, b and c, with labels of its own, and a binding on those that are named. */
async function stage(api: Api, ns: string, id: string, bound: string): Promise<void> {
  await Promise.all(
    ['a', 'b', 'c'].map((each) => api.store(pool(ns, each + id), objective(ns, each + id, each + id))),
  );
  await Promise.all(bound.split('').map((each) => api.store(binding(ns, each + id, onPool(each + id)))));
}

export const RACES: Race[] = [
  {
    name: '8 concurrent creates',
    async prepare(api, ns, id) {
      await stage(api, ns, id, '');
      return Array.from(
        { length: 8 },
        (_, n) => () =>
          api.create(binding(ns, `n${n}-${id}`, { ...onPool(`a${id}`), objectiveRef: { name: `a${id}` } })),
      );
    },
  },
  {
    name: 'a wide pool against a narrow one',
    async prepare(api, ns, id) {
      await api.store(pool(ns, `wide${id}`, { app: id }), pool(ns, `narrow${id}`, { app: id, tier: 'gpu' }));
      return [`wide${id}`, `narrow${id}`].map((name) => () => api.create(binding(ns, name, onPool(name))));
    },
  },
  {
    name: 'an edit against a create',
    async prepare(api, ns, id) {
      await stage(api, ns, id, 'a');
      return [
        () => api.patch(binding(ns, `a${id}`), { spec: container('sidecar') }),
        () => api.create(binding(ns, `new${id}`, { ...onPool(`a${id}`), ...container('sidecar') })),
      ];
    },
  },
  {
    name: 'a pool edit against a create',
    async prepare(api, ns, id) {
      await stage(api, ns, id, 'a');
      return [
        () => api.patch(pool(ns, `b${id}`), labelled({ app: `a${id}` })),
        () => api.create(binding(ns, `b${id}`, onPool(`b${id}`))),
      ];
    },
  },
  {
    name: 'a pool edit against a binding moved to that pool',
    async prepare(api, ns, id) {
      await stage(api, ns, id, 'ac');
      return [
        () => api.patch(pool(ns, `b${id}`), labelled({ app: `a${id}` })),
        () => api.patch(binding(ns, `c${id}`), { spec: onPool(`b${id}`) }),
      ];
    },
  },
  {
    name: 'two pool edits that converge',
    async prepare(api, ns, id) {
      await stage(api, ns, id, 'ab');
      return ['a', 'b'].map((each) => () => api.patch(pool(ns, each + id), labelled({ app: `same${id}` })));
    },
  },
  {
    name: 'an objective edit against a create',
    async prepare(api, ns, id) {
      await stage(api, ns, id, '');
      await api.store(binding(ns, `a${id}`, { poolRef: undefined }));
      return [
        () => api.patch(objective(ns, `a${id}`), { spec: onPool(`b${id}`) }),
        () => api.create(binding(ns, `b${id}`, onPool(`b${id}`))),
      ];
    },
  },
];

/** Every binding, pool and objective of the groups that the races use. */
export async function selectingObjects(api: Api, ns: string = ''): Promise<any[]> {
  return (
    await Promise.all([binding(ns, ''), pool(ns, ''), objective(ns, '')].map((like) => api.list(like)))
  ).flat();
}
