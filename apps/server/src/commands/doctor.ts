import { type Config, StartupError } from '#platform/config';
import { Logger } from '#platform/observability';
import { awaitWithTimeout } from '../await-with-timeout.js';
import { type Check, CheckWarning } from './checks/check.js';
import { databaseChecks } from './checks/database-checks.js';
import { outsideChecks } from './checks/outside-checks.js';
import { hasDatabase, withDatabase } from './with-database.js';

const CHECK_SECONDS = 30;

class DoctorReport {
  failures = 0;

  async run(checks: Record<string, Check>): Promise<void> {
    for (const [subject, check] of Object.entries(checks)) {
      try {
        this.printLine(
          'ok',
          subject,
          await awaitWithTimeout(CHECK_SECONDS, Promise.resolve().then(check)),
        );
      } catch (error) {
        this.printProblem(subject, error);
      }
    }
  }

  printProblem(subject: string, error: unknown): void {
    if (!(error instanceof CheckWarning)) this.failures++;
    this.printLine(
      error instanceof CheckWarning ? 'warn' : 'FAIL',
      subject,
      (error as Error).message,
    );
  }

  printLine(verdict: string, subject: string, finding: string): void {
    console.log(`${verdict.padEnd(6)}${subject.padEnd(12)}${finding}`);
  }
}

export async function doctor(config: Config): Promise<void> {
  const report = new DoctorReport();
  if (hasDatabase(config)) {
    await withDatabase(config, 'refuse', (opened) =>
      report.run(databaseChecks(config, opened)),
    ).catch((error: unknown) => report.printProblem('Database', error));
  } else {
    report.printLine('ok', 'Database', `The first start makes one in ${config.server.dataDir}.`);
  }
  await report.run(outsideChecks(config, new Logger(config)));
  if (report.failures > 0) throw new StartupError(`${report.failures} of the checks failed.`);
}
