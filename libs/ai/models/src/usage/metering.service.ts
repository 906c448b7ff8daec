import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { type UsageAttribution, UsageMeter } from './usage-meter.js';

/** Records the usage of work that has no write of its own to commit it with. */
@Injectable()
export class MeteringService {
  constructor(private readonly database: Database) {}

  /** Records what `work` used, also when it fails. */
  async runAndRecordUsage<T>(
    spender: UsageAttribution,
    work: (meter: UsageMeter) => Promise<T>,
  ): Promise<T> {
    const meter = new UsageMeter(spender);
    try {
      return await work(meter);
    } finally {
      const [first, ...rest] = meter.takePendingUsageWrites();
      if (first) await this.database.write(first, ...rest);
    }
  }
}
