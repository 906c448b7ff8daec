import { type Config, StartupError } from '#platform/config';
import { Logger } from '#platform/observability';
import { withinSeconds } from '../within-seconds.js';
import { type Check, Warning } from './checks/check.js';
import { databaseChecks } from './checks/database-checks.js';
import { outsideChecks } from './checks/outside-checks.js';
import { hasDatabase, withDatabase } from './with-database.js';

const CHECK_SECONDS = 30;

class Report {
  failures = 0;

  async run(checks: Record<string, Check>): Promise<void> {
    for (const [subject, check] of Object.entries(checks)) {
      try {
        this.say('ok', subject, await withinSeconds(CHECK_SECONDS, Promise.resolve().then(check)));
      } catch (error) {
        this.problem(subject, error);
      }
    }
  }

  problem(subject: string, error: unknown): void {
    if (!(error instanceof Warning)) this.failures++;
    this.say(error instanceof Warning ? 'warn' : 'FAIL', subject, (error as Error).message);
  }

  say(verdict: string, subject: string, finding: string): void {
    console.log(`${verdict.padEnd(6)}${subject.padEnd(12)}${finding}`);
  }
}

export async function doctor(config: Config): Promise<void> {
  const report = new Report();
  if (hasDatabase(config)) {
    await withDatabase(config, 'refuse', (opened) =>
      report.run(databaseChecks(config, opened)),
    ).catch((error: unknown) => report.problem('Database', error));
  } else {
    report.say('ok', 'Database', `The first start makes one in ${config.server.dataDir}.`);
  }
  await report.run(outsideChecks(config, new Logger(config)));
  if (report.failures > 0) throw new StartupError(`${report.failures} of the checks failed.`);
}
