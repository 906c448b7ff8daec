import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A migration in plain SQL. Its class name ends in the number that its file name starts with. */
export abstract class SqlMigration implements MigrationInterface {
  abstract readonly sql: string;

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(this.sql);
  }

  down(): never {
    throw new Error('Migrations only go forward. Restore a backup instead.');
  }
}
