import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { type Spender, UsageMeter } from './usage-meter.js';

/** For work that has no write of its own for its usage to travel with. */
@Injectable()
export class Metering {
  constructor(private readonly database: Database) {}

  /** Records what `work` used, also when it fails. */
  async around<T>(spender: Spender, work: (meter: UsageMeter) => Promise<T>): Promise<T> {
    const meter = new UsageMeter(spender);
    try {
      return await work(meter);
    } finally {
      const [first, ...rest] = meter.takeStatements();
      if (first) await this.database.write(first, ...rest);
    }
  }
}
