import { declareStructs } from '../../src/syntax/template/declare.js';
import { execute } from '../../src/syntax/template/execute.js';
import { parseTemplate } from '../../src/syntax/template/parser.js';
import { read } from '../../src/syntax/template/value.js';
import type { Random } from './random.js';

/** The types of test/servers/template. */
const TYPE = declareStructs({
  'main.Source': 'Path:string',
  'main.Container': 'Name:string Port:int32 Args:[]string Source:main.Source:',
  'main.Meta': 'Name:string UID:main.UID:uid Labels:map[string]string GetName',
  'main.Data':
    'Text:string Empty:string Count:int64 Yes:bool No:bool Meta:*main.Meta NoMeta:*main.Meta ' +
    'Containers:[]main.Container None:[]string NoLabels:map[string]string Grace:*int64 Unset:*int64 Class:*string',
})('*main.Data');

export const DATA = {
  text: 'a<é "😀\n',
  count: 3,
  yes: true,
  meta: { name: 'web-0', uid: 'u-1', labels: { tier: 'front', app: 'web', é: '', 'a/b': 'c' } },
  containers: [
    { name: 'server', port: 80, args: ['-v', 'x'], path: '/p' },
    { name: 'proxy', port: -1 },
  ],
  grace: 0,
  class: 'gold-%d',
};

export function run(source: string, data: object = DATA) {
  const { template, fault } = parseTemplate(source);
  return template ? execute(template, read(TYPE, data)) : { fault, parts: undefined };
}

const words = (text: string) => text.trim().split(/\s+/);

const FIELDS = words(`
  . $ $x $x $y .Text .Empty .Count .Yes .No .Meta.Name $.Meta.Name $.Text .Meta.UID .Meta.GetName .Meta.Labels $.Meta.Labels
  .Meta.Labels.app .Meta.Labels.gone .Meta.Labels.gone.deeper .Meta.Labels.é .Meta .NoMeta .NoMeta.Name .Containers $.Containers
  .None .NoLabels .NoLabels.a .Grace .Unset .Class .Name .Port .Args .Path .Source $x.Name .Nope .Text.Length
  .constructor .Meta.Labels.__proto__ .Meta.Labels.toString`);
const LITERALS = words(String.raw`
  0 0 1 1 2 3 -1 +2 65 1_0 0x1F -0x1e 0b11 0o7 017 08 1.5 1e3 1e6 1e21 .00001 0x1p-2 -0.0 2i 1+2i 1_ 0x 9223372036854775807 9223372036854775808
  18446744073709551616 'a' '\n' '\xff' 'é' 'ab' '\'' true false nil "" "app" "app" "web" "web-0" "é" "a/b" "\x80" "\u00e9\t\101" "\q" "\ud800" "}}"`);
const FUNCTIONS = words(
  'and or not eq eq ne lt le gt ge len index index slice print println html js urlquery call',
);
const NOISE = [
  ...words('{{ }} {{- -}} ( ) | . $ := = , " ` \' /* */ - else end if range 1 e x _ @'),
  ' ',
  '\n',
  '\u00a0',
];

/** A template that mostly follows the grammar. One in four is then damaged. */
export function generateTemplate(random: Random): string {
  const some = (most: number, make: () => string) => Array.from({ length: random.below(most + 1) }, make);
  const verb = () =>
    `%${some(2, () => random.pick(Array.from('-+# 0'))).join('')}${random.pick(['', '', '', '6', '*', '[2]', '[1]*', '['])}` +
    `${random.pick(['', '', '', '.2', '.', '.*', '.[1]'])}${random.pick(words('s s s v v d d q x X t c U o O b T % z é'))}`;

  function operand(depth: number): string {
    if (depth > 0 && random.chance(0.2)) {
      return `(${pipeline(depth - 1)})${random.pick(['', '', '', '.Name'])}`;
    }
    return random.pick(random.chance(0.55) ? FIELDS : LITERALS);
  }
  function command(depth: number, isPiped: boolean): string {
    if (random.chance(isPiped ? 0.05 : 0.4)) return operand(depth);
    const head = random.chance(0.3) ? `printf "${some(2, verb).join('-')}"` : random.pick(FUNCTIONS);
    const operands = [
      ...(isPiped ? [] : [operand(depth)]),
      ...some(random.pick([1, 2]), () => operand(depth)),
    ];
    return [head, ...operands].join(' ');
  }
  function pipeline(depth: number): string {
    const declaration = random.chance(0.12) ? random.pick(['$x := ', '$y:=', '$x = ', '$x, $y := ']) : '';
    return declaration + command(depth, false) + (random.chance(0.2) ? ` | ${command(depth, true)}` : '');
  }
  const action = (body: string) =>
    `{{${random.pick(['', ' ', ' ', '- '])}${body}${random.pick(['', ' ', ' ', ' -', '  -'])}}}`;
  const list = (depth: number) => node(depth) + some(1, () => node(depth)).join('');

  function node(depth: number): string {
    const kind = random.below(depth > 0 ? 12 : 6);
    if (kind === 0) return random.pick(['/a', ' b\n', '\u00a0é ', '}}', '{{/* c */}}', '{{- /* }} */ -}}']);
    if (kind === 1 && random.chance(0.3)) {
      return action(random.pick(['break', 'continue', 'template "t" $x']));
    }
    if (kind < 6) return action(pipeline(2));
    if (kind === 6) {
      return action(random.pick(['define "t"', 'block "t" .Meta'])) + action(operand(0)) + action('end');
    }
    const word = random.pick(['if', 'with', 'range']);
    const over =
      random.pick(['', '$x := ', '$x, $y := ', '$x, $y = ']) +
      random.pick(words('$.Containers $.Meta.Labels $.None 2'));
    const head = word === 'range' && random.chance(0.7) ? over : pipeline(1).replace(/\d{9,}/, '4');
    const others = some(
      1,
      () => action(random.pick(['else', `else ${word} ${operand(0)}`])) + list(depth - 1),
    );
    return action(`${word} ${head}`) + list(depth - 1) + others.join('') + action('end');
  }

  const chars = Array.from(list(2));
  if (random.chance(0.25)) {
    chars.splice(random.below(chars.length), random.below(3), ...some(1, () => random.pick(NOISE)));
  }
  return `{{ $x := .Meta }}{{ $y := 1 }}${chars.join('')}`;
}
