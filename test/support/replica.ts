import type { SpawnOptions } from 'node:child_process';
import { eventually, MAIN, Process } from './process.js';

/** One `svidgate serve`, as the built binary. */
export class Replica extends Process {
  port = 0;
  healthPort = 0;

  constructor(args: string[], options?: SpawnOptions, command: string[] = [process.execPath, MAIN, 'serve']) {
    const [program, ...start] = command;
    super(program, [...start, '--host=127.0.0.1', '--port=0', '--health-port=0', ...args], options);
  }

  async listening(): Promise<this> {
    const { port, healthPort } = await eventually(() => {
      this.assertRunning();
      return this.logs('listening')[0] ?? false;
    }, 120);
    return Object.assign(this, { port, healthPort });
  }

  async ready(): Promise<this> {
    await this.listening();
    await eventually(() => this.isReady(), 120);
    return this;
  }

  async isReady(): Promise<boolean> {
    return (await this.probe('/readyz')).ok;
  }

  probe(path: string): Promise<Response> {
    return fetch(`http://127.0.0.1:${this.healthPort}${path}`);
  }

  /** The value of one series, such as `svidgate_leader`. */
  async metric(series: string): Promise<number> {
    const lines = (await (await this.probe('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length));
  }

  logs(message: string): any[] {
    const lines = this.stdout.split('\n').slice(0, -1);
    return lines.filter((line) => line.endsWith(`"msg":"${message}"}`)).map((line) => JSON.parse(line));
  }

  get url(): string {
    return `https://127.0.0.1:${this.port}`;
  }
}
