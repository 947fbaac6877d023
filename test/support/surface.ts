import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { call } from './http.js';
import { binding, bound, pool, review } from './objects.js';
import { eventually, run, tempFolder } from './process.js';
import { Replica } from './replica.js';

// What users can rely on, observed on a built checkout. Sets are keyed by name, so that additions match.

const SOUND = [pool('llm', 'vllm'), ...bound('llm', 'chat')];
const COLLIDING = [...SOUND, ...bound('llm', 'copy')];
const DOMAIN = '--trust-domain=example.org';
const ARN = 'arn:aws:rolesanywhere:eu-west-1:111122223333:trust-anchor/0a1b2c3d-1111-2222-3333-444455556666';

/** Wording, times and versions may change. Their fields may not. */
const FREE = /(?:message|text|time|duration|error|driver\.version)$/;

/** Every leaf of a JSON value, by its path. */
function leaves(value: any, path: string = '', found: Record<string, unknown> = {}): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) {
    return Object.assign(found, { [path]: FREE.test(path) ? `any ${typeof value}` : value });
  }
  // SARIF's rules are the catalogue of codes again.
  for (const key of Object.keys(value)) {
    if (key !== 'rules') leaves(value[key], path ? `${path}.${key}` : key, found);
  }
  return found;
}

async function commands(root: string) {
  const { createProgram } = await import(join(root, 'dist/cli/program.js'));
  const commandOf = (program, name) => program.commands.find((each) => each.name() === name);

  /** Whether the variable sets the option, or is at least refused as a value for it. */
  async function reads(name: string, option: any, variable: string): Promise<boolean> {
    const program = createProgram();
    const command = commandOf(program, name).action(() => {});
    process.env[variable] = '1';
    const positionals = command.registeredArguments.map(() => 'llm/chat');
    try {
      await program.parseAsync([name, ...positionals], { from: 'user' });
      return command.getOptionValueSource(option.attributeName()) === 'env';
    } catch (error) {
      return String(error).includes(variable);
    } finally {
      delete process.env[variable];
    }
  }

  const all = {};
  for (const command of createProgram().commands) {
    const flags = (all[command.name()] = {});
    for (const option of command.options) {
      const { long, short, required: takesValue, defaultValue, argChoices } = option;
      const suffix = long.slice(2).replaceAll('-', '_').toUpperCase();
      const variables = {};
      for (const variable of [`SVIDGATE_${suffix}`, `KLEYM_${suffix}`]) {
        if (await reads(command.name(), option, variable)) variables[variable] = true;
      }
      const choices = argChoices && Object.fromEntries(argChoices.map((choice) => [choice, true]));
      flags[long] = { short, takesValue, default: defaultValue, choices, variables };
    }
  }
  return all;
}

async function runs(root: string) {
  const inputs: [string, object[]][] = [
    ['check - -o json', [binding(undefined as any, 'early')]],
    ['check - -o json --strict', [binding('llm', 'early')]],
    ['check - -o json', COLLIDING],
    ['check - -o sarif', COLLIDING],
    ['check missing.yaml', []],
    ['check - --nonsense', SOUND],
    ['explain llm/chat - -o json', COLLIDING],
    ['explain llm/other -', SOUND],
    ['render -', COLLIDING],
    ['render -', SOUND.slice(1)],
    ['render - --format=spire-entries --parent-id=spiffe://example.org/nodes', SOUND],
    [`render - --format=aws-trust-policy --trust-anchor-arn=${ARN}`, SOUND],
    ['render - --format=vault-role --audience=vault', SOUND],
    ['render - --format=entra-credential --issuer=https://oidc.example.org', SOUND],
  ];
  const results = inputs.map(async ([line, objects]) => {
    const input = objects.map((each) => JSON.stringify(each)).join('\n');
    const args = [join(root, 'dist/bin/svidgate.js'), ...line.split(' '), DOMAIN];
    const { code, stdout } = await run(process.execPath, args, { input, cwd: tempFolder() });
    const json = stdout.startsWith('{') ? leaves(JSON.parse(stdout)) : undefined;
    return [`${line}, on ${objects.length} objects`, { exitCode: code, json }];
  });
  return Object.fromEntries(await Promise.all(results));
}

async function routes(root: string) {
  const cwd = tempFolder();
  const command = [process.execPath, join(root, 'dist/bin/svidgate.js'), 'serve'];
  const replica = await new Replica([`--state=${join(root, 'examples')}`, DOMAIN], { cwd }, command).ready();
  const ca = readFileSync(join(cwd, 'certs/ca.crt'));
  async function post(path: string, request: unknown) {
    const { status, body } = await call(replica.url + path, { ca }, request);
    return leaves({ status, body });
  }
  const colliding = review(binding('llm', 'summarize'));
  return {
    'POST /validate': await post('/validate', colliding),
    'POST /validate, with no review': await post('/validate', {}),
    'POST /mutate': await post('/mutate', colliding),
    'GET /livez': (await replica.probe('/livez')).status,
    'GET /readyz': (await replica.probe('/readyz')).status,
    'GET /metrics': (await replica.probe('/metrics')).status,
    'the audit line': leaves(await eventually(() => replica.logs('admission')[0] ?? false)),
    'the exit code after SIGTERM': await replica.stop('SIGTERM'),
  };
}

async function library(root: string) {
  const exported = await import(join(root, 'dist/index.js'));
  const { REFUSAL_CODES } = await import(join(root, 'dist/api/refusal.js')).catch(
    () => import(join(root, 'dist/admission/refusal.js')),
  );
  const declarations = readFileSync(join(root, 'dist/index.d.ts'), 'utf8');
  const types = ['Code', 'CodeInfo', 'Explanation', 'Finding', 'ObjectName', 'Options', 'Severity'];
  const options = { trustDomain: 'example.org', className: 'spire', overlap: 'warn', namespace: 'llm' };
  return {
    exports: Object.fromEntries(Object.keys(exported).map((name) => [name, typeof exported[name]])),
    types: Object.fromEntries(
      types.map((name) => [name, new RegExp(`^export [^;(]*\\b${name}\\b`, 'm').test(declarations)]),
    ),
    check: leaves(exported.check(COLLIDING, options)),
    explainBindings: leaves(exported.explainBindings(SOUND, options)),
    codes: Object.fromEntries(
      Object.entries<any>(exported.CODES).map(([code, { severity, condition }]) => [
        code,
        `${severity} ${condition ?? ''}`.trim(),
      ]),
    ),
    refusals: Object.fromEntries(REFUSAL_CODES.map((code) => [code, true])),
  };
}

export async function surfaceOf(root: string): Promise<object> {
  return {
    commands: await commands(root),
    runs: await runs(root),
    routes: await routes(root),
    library: await library(root),
  };
}

/** Each metric's type and labels. Only a replica that has served a cluster has them all. */
export async function metricsOf(replica: Replica): Promise<Record<string, string>> {
  const text = await (await replica.probe('/metrics')).text();
  const types = Array.from(text.matchAll(/^# TYPE (\w+) (\w+)$/gm), ([, name, type]) => {
    const labels = new RegExp(`^${name}\\{(.*)\\}`, 'm').exec(text)?.[1].match(/\w+(?==")/g) ?? [];
    return [name, [type, ...labels].join(' ')];
  });
  return Object.fromEntries(types);
}
