import { BOOL, STRING, type Field, type Struct, type Type } from './value.js';

/**
 * Go types from a table of structs, each a list of members:
 *
 * - `Name:type` is a field whose JSON key is `name`, and `Name:type:key` one with another key. An empty key embeds it.
 * - `Name` alone is a method. `GetName` returns the field `Name`.
 * - A type is spelled as in Go. A name that is not in the table is a kind of string, and `?name` is not modelled.
 *
 * Returns a function from a type's name to the type. A struct's members are read when they are first needed.
 */
export function declareStructs(table: Record<string, string>): (name: string) => Type {
  const types = new Map<string, Type>([
    ['string', STRING],
    ['bool', BOOL],
  ]);

  function typeOf(name: string): Type {
    const type = types.get(name) ?? create(name);
    types.set(name, type);
    return type;
  }

  function create(name: string): Type {
    if (name.startsWith('?')) return { kind: 'opaque', name: name.slice(1) };
    if (name.startsWith('*')) return { kind: 'pointer', name, element: typeOf(name.slice(1)) };
    if (name.startsWith('[]')) return { kind: 'slice', name, element: typeOf(name.slice(2)) };
    const [, key, element = ''] = /^map\[(.*?)\](.*)/.exec(name) ?? [];
    if (key) return { kind: 'map', name, key: typeOf(key), element: typeOf(element) };
    if (!Object.hasOwn(table, name)) return { kind: /^int\d*$/.test(name) ? 'int' : 'string', name };
    let members: Pick<Struct, 'fields' | 'methods'> | undefined;
    return {
      kind: 'struct',
      name,
      get fields() {
        return (members ??= membersOf(name)).fields;
      },
      get methods() {
        return (members ??= membersOf(name)).methods;
      },
    };
  }

  function membersOf(struct: string): Pick<Struct, 'fields' | 'methods'> {
    const fields = new Map<string, Field>();
    const methods = new Map<string, Field | undefined>();
    for (const member of table[struct]?.split(' ') ?? []) {
      const [name = '', type, key = name.charAt(0).toLowerCase() + name.slice(1)] = member.split(':');
      if (type) fields.set(name, { type: typeOf(type), key });
      else methods.set(name, name.startsWith('Get') ? fields.get(name.slice('Get'.length)) : undefined);
    }
    return { fields, methods };
  }

  return typeOf;
}
