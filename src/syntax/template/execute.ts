import { quote } from '../../text/quote.js';
import { toText } from './bytes.js';
import { fail, giveUp, Stop, toFault, type Fault } from './error.js';
import { Evaluator } from './evaluator.js';
import { format, PLAIN } from './format.js';
import { Budget, Output } from './output.js';
import { MAX_DEPTH } from './pipeline-parser.js';
import { printable } from './print.js';
import type { Block, Node, Template } from './tree.js';
import {
  entriesOf,
  indirect,
  INT,
  intValue,
  labelOf,
  NIL,
  OPAQUE,
  truthOf,
  Unknown,
  unknownValue,
  type Value,
} from './value.js';

export interface Rendering {
  /** One string, unless some of the data is unknown. */
  readonly parts: readonly (string | Unknown)[];
  /** Whether it succeeds whatever the unknown data turns out to be. */
  readonly isCertain: boolean;
  readonly fault?: undefined;
}

export type Executed = Rendering | { readonly parts?: undefined; readonly fault: Fault };

/**
 * Executes as Go's text/template does. The data may hold `Unknown`s: a fault with the code `execute` then means
 * that the template fails whatever they are.
 */
export function execute(template: Template, data: Value): Executed {
  const run = new Run(template);
  try {
    run.evaluator.variables.push({ name: '$', value: data });
    run.list(template.nodes, data);
  } catch (stop) {
    return { fault: toFault(stop, run.action) };
  }
  const { result } = run.out;
  const parts = typeof result === 'string' ? [result] : (result.parts ?? []);
  return {
    parts: parts.map((part) => (typeof part === 'string' ? toText(part) : part)),
    isCertain: !run.evaluator.mayFail,
  };
}

/** How a list of nodes ended. After `unknown`, the loop around it may or may not go on. */
type Exit = 'break' | 'continue' | 'unknown' | undefined;

class Run {
  readonly budget: Budget;
  readonly evaluator: Evaluator;
  out: Output;
  action = '';
  #depth = 0;

  constructor(private readonly template: Template) {
    this.budget = new Budget(template.source);
    this.evaluator = new Evaluator(this.budget);
    this.out = new Output(this.budget);
  }

  list(nodes: readonly Node[], dot: Value): Exit {
    if (++this.#depth > 2 * MAX_DEPTH) giveUp('templates call each other too deeply');
    let exit: Exit;
    for (const node of nodes) if ((exit = this.#node(node, dot))) break;
    this.#depth--;
    return exit;
  }

  #node(node: Node, dot: Value): Exit {
    this.budget.spend();
    if (node.type === 'text') {
      this.out.write(node.text);
      return undefined;
    }
    this.action = node.action;
    const { evaluator } = this;
    switch (node.type) {
      case 'break':
      case 'continue':
        return node.type;
      case 'print': {
        const value = evaluator.pipeline(node.pipeline, dot);
        if (node.pipeline.variables.length > 0) return undefined;
        if (typeof value.data === 'string' && value.type.kind === 'string') this.out.write(value.data);
        else format(this.out, printable(value), PLAIN);
        return undefined;
      }
      case 'template': {
        const nodes = this.template.definitions.get(node.name);
        if (!nodes) fail(`template ${quote(toText(node.name))} is not defined`);
        const value = node.pipeline ? evaluator.pipeline(node.pipeline, dot) : NIL;
        const outer = evaluator.variables;
        evaluator.variables = [{ name: '$', value }];
        this.list(nodes, value);
        evaluator.variables = outer;
        return undefined;
      }
      default: {
        const declared = evaluator.variables.length;
        const value = evaluator.pipeline(node.pipeline, dot);
        evaluator.charge(value);
        const exit =
          node.type === 'range' ? this.#range(node, indirect(value), dot) : this.#branch(node, value, dot);
        evaluator.variables.length = declared;
        return exit;
      }
    }
  }

  #branch(block: Block, value: Value, dot: Value): Exit {
    const truth = truthOf(value);
    const body = (): Exit => this.list(block.body, block.type === 'with' ? value : dot);
    const otherwise = (): Exit => this.list(block.otherwise, dot);
    if (truth === undefined) return this.#either(`${block.type} ${labelOf(value)}`, [body, otherwise]);
    return truth ? body() : otherwise();
  }

  #range(block: Block, value: Value, dot: Value): Exit {
    const { type, data } = value;
    if (!['slice', 'map', 'int', 'nil', 'opaque'].includes(type.kind)) {
      fail(`range cannot go over ${type.name}`);
    }
    if (type.kind === 'int' && block.pipeline.variables.length > 1) fail('a number gives range one variable');
    const otherwise = (): Exit => {
      const exit = this.list(block.otherwise, dot);
      // In Go, a `break` here ends this range, although it belongs to the one around it.
      return exit === 'break' ? undefined : exit;
    };
    if (data instanceof Unknown) {
      const key = unknownValue(type.kind === 'map' ? type.key : type.kind === 'slice' ? INT : OPAQUE, 'key');
      const element = unknownValue('element' in type ? type.element : type, `${data.label}[]`);
      const first = (): Exit => void this.#iterate(block, key, element);
      const exit = this.#either(`range ${data.label}`, data.isPresent ? [first] : [first, otherwise]);
      this.#forgetAssigned(block);
      return exit;
    }
    const entries = entriesOf(value);
    const count = typeof data === 'bigint' ? Number(data) : entries.length;
    for (let at = 0; at < count; at++) {
      const [key, element] = entries[at] ?? [NIL, intValue(at, type)];
      const exit = this.#iterate(block, key, element);
      if (exit === 'break') break;
      if (exit !== 'unknown') continue;
      this.out.write(new Unknown(`the rest of ${block.action}`));
      this.#forgetAssigned(block);
      break;
    }
    return count > 0 ? undefined : otherwise();
  }

  #iterate({ pipeline, body }: Block, key: Value, element: Value): Exit {
    const { evaluator } = this;
    const { variables: names, assigns } = pipeline;
    const declared = evaluator.variables.length;
    this.budget.spend();
    names.forEach((name, at) => {
      const variable = assigns ? evaluator.variable(name) : evaluator.variables.at(at - names.length);
      if (variable) variable.value = at === names.length - 1 ? element : key;
    });
    const exit = this.list(body, element);
    evaluator.variables.length = declared;
    return exit;
  }

  /** Follows each way that unknown data could take. The template fails only if all of them do. */
  #either(label: string, ways: (() => Exit)[]): Exit {
    const { evaluator, out } = this;
    const { variables } = evaluator;
    const [depth, before] = [this.#depth, variables.map(({ value }) => value)];
    const changed = new Set<number>();
    const texts: string[] = [];
    const stops: Stop[] = [];
    let exit: Exit;
    for (const way of ways) {
      this.budget.spend(before.length);
      this.out = new Output(this.budget);
      try {
        if (way()) exit = 'unknown';
        const { result } = this.out;
        texts.push(typeof result === 'string' ? result : result.label);
      } catch (stop) {
        if (!(stop instanceof Stop) || stop.code !== 'execute') throw stop;
        stop.action ??= this.action;
        stops.push(stop);
      }
      [this.#depth, this.out, evaluator.variables, variables.length] = [depth, out, variables, before.length];
      variables.forEach((variable, at) => {
        if (variable.value !== before[at]) changed.add(at);
        variable.value = before[at] ?? NIL;
      });
    }
    if (stops.length === ways.length) throw stops[0];
    variables.forEach((variable, at) => {
      if (changed.has(at)) variable.value = unknownValue(OPAQUE, variable.name);
    });
    evaluator.mayFail = true;
    if (texts.some(Boolean) || label.startsWith('range')) {
      out.write(new Unknown(`${label}: ${texts.join(' or ')}`));
    }
    return exit;
  }

  /** For the rounds of a loop that were not followed. */
  #forgetAssigned({ action }: Block): void {
    this.evaluator.mayFail = true;
    if (!this.template.hasAssignments) return;
    this.budget.spend(this.evaluator.variables.length);
    for (const variable of this.evaluator.variables) variable.value = unknownValue(OPAQUE, action);
  }
}
