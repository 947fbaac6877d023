import { quote } from '../../text/quote.js';
import { member } from './access.js';
import { fail } from './error.js';
import { call, checkArity } from './functions.js';
import type { Budget } from './output.js';
import type { Command, Operand, Pipeline } from './tree.js';
import { labelOf, lengthOf, NIL, OPAQUE, truthOf, Unknown, unknownValue, type Value } from './value.js';

export interface Variable {
  readonly name: string;
  value: Value;
}

const NO_OPERANDS: readonly Operand[] = [];

/** Gives pipelines their values. */
export class Evaluator {
  /** Innermost last. */
  variables: Variable[] = [];
  /** Whether something unknown was used in a way that may fail. */
  mayFail = false;

  constructor(private readonly budget: Budget) {}

  pipeline({ commands, variables, assigns }: Pipeline, dot: Value): Value {
    let value: Value | undefined;
    for (const command of commands) value = this.#command(command, dot, value);
    value ??= NIL;
    for (const name of variables) {
      if (assigns) this.variable(name).value = value;
      else this.variables.push({ name, value });
    }
    return value;
  }

  variable(name: string): Variable {
    this.budget.spendBytes(this.variables.length);
    return (
      this.variables.findLast((each) => each.name === name) ?? fail(`variable ${quote(name)} is not set`)
    );
  }

  #command(command: Command, dot: Value, piped: Value | undefined): Value {
    const [first] = command;
    if (first.type === 'nil') fail('nil is no command');
    return this.#operand(first, dot, command.length > 1 ? command.slice(1) : NO_OPERANDS, piped);
  }

  #operand(operand: Operand, dot: Value, operands: readonly Operand[] = NO_OPERANDS, piped?: Value): Value {
    const { fields } = operand;
    this.budget.spend(1 + fields.length);
    if (operand.type === 'function' && fields.length === 0) {
      return this.#call(operand.name, dot, operands, piped);
    }
    const hasArguments = operands.length > 0 || piped !== undefined;
    if (hasArguments && fields.length === 0) fail('only a function takes arguments');
    let value = this.#term(operand, dot);
    let left = fields.length;
    for (const name of fields) {
      if (value.data instanceof Unknown && value.type.kind !== 'struct') this.mayFail = true;
      value = member(value, name, --left === 0 && hasArguments);
      if (value.type.kind === 'opaque') this.mayFail = true;
    }
    return value;
  }

  #term(term: Operand, dot: Value): Value {
    switch (term.type) {
      case 'dot':
        return dot;
      case 'nil':
        return NIL;
      case 'literal':
        return term.value ?? fail('an integer is too large');
      case 'variable':
        return this.variable(term.name).value;
      case 'function':
        return this.#call(term.name, dot, NO_OPERANDS, undefined);
      case 'pipeline':
        return this.pipeline(term.pipeline, dot);
    }
  }

  #call(name: string, dot: Value, operands: readonly Operand[], piped: Value | undefined): Value {
    checkArity(name, operands.length + (piped ? 1 : 0));
    if (name === 'and' || name === 'or') return this.#shortCircuit(name, dot, operands, piped);
    const values = operands.map((operand) => this.#operand(operand, dot));
    if (piped) values.push(piped);
    for (const value of values) this.charge(value, name === 'index');
    const result = call(name, values, this.budget);
    const isPrinted = name.startsWith('print') && values[0]?.type.kind !== 'opaque';
    if (result.data instanceof Unknown && !isPrinted) this.mayFail = true;
    return result;
  }

  #shortCircuit(
    name: 'and' | 'or',
    dot: Value,
    operands: readonly Operand[],
    piped: Value | undefined,
  ): Value {
    let value = NIL;
    for (const [at, operand] of operands.entries()) {
      value = this.#operand(operand, dot);
      this.charge(value);
      const truth = truthOf(value);
      if (truth === (name === 'or')) return value;
      if (truth !== undefined || (at === operands.length - 1 && !piped)) continue;
      // The rest may or may not be evaluated, and may set or declare variables.
      this.mayFail = true;
      this.forget(operands.slice(at + 1));
      const rest = operands
        .slice(at + 1)
        .map((each) => (each.type === 'literal' ? labelOf(each.value ?? NIL) : '…'));
      return unknownValue(OPAQUE, `${name}(${[labelOf(value), ...rest].join(', ')})`);
    }
    return piped ?? value;
  }

  /** Gives every variable that these operands could set an unknown value. */
  forget(operands: readonly Operand[]): void {
    for (const operand of operands) {
      this.budget.spend();
      if (operand.type !== 'pipeline') continue;
      const { variables, commands } = operand.pipeline;
      for (const command of commands) this.forget(command);
      for (const name of variables) {
        const value = unknownValue(OPAQUE, name);
        this.budget.spendBytes(this.variables.length);
        for (const each of this.variables) if (each.name === name) each.value = value;
        if (!operand.pipeline.assigns) this.variables.push({ name, value });
      }
    }
  }

  /** Pays for looking through a value. A lookup does not look through a collection. */
  charge(value: Value, isLookup: boolean = false): void {
    const { kind } = value.type;
    if (value.data instanceof Unknown) return;
    if (kind === 'string' || (!isLookup && (kind === 'map' || kind === 'slice'))) {
      this.budget.spendBytes(lengthOf(value));
    }
  }
}
