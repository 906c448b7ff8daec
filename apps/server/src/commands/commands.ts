import type { Config } from '#platform/config';

interface Command {
  readonly usage: string;
  readonly summary: string;
  readonly details: string;
  readonly takesFile?: true;
  /** Imports lazily, so that no command loads another's libraries. */
  run(config: Config, file: string): Promise<void>;
}

export const COMMANDS = new Map<string, Command>([
  [
    'start',
    {
      usage: 'start [--role all|api|worker]',
      summary: 'Serve until SIGTERM or Ctrl-C, then drain',
      details: `With DATABASE_URL, any number of processes can share the work. An api accepts requests,
a worker does runs, documents and other jobs, and all, the default, does both.`,
      run: async (config) => (await import('../start.js')).start(config),
    },
  ],
  [
    'migrate',
    {
      usage: 'migrate',
      summary: "Bring the database's schema up to date",
      details: 'Every start does this too. Use it to make that a step of its own in a deployment.',
      run: async (config) => (await import('./migrate.js')).migrate(config),
    },
  ],
  [
    'doctor',
    {
      usage: 'doctor',
      summary: 'Check the database, queue, storage and models',
      details: `It says what to fix, and exits with 1 if anything fails. It makes one short call to each
model, and writes and removes one small file, and with S3 Vectors one index.`,
      run: async (config) => (await import('./doctor.js')).doctor(config),
    },
  ],
  [
    'backup',
    {
      usage: 'backup <file>',
      summary: 'Write the database and all files to one archive',
      details: `Galley may keep running. The archive is a gzipped tar. It does not hold the secret key,
which a restore needs: keep that apart.`,
      takesFile: true,
      run: async (config, file) => (await import('./backup.js')).backupCommand(config, file),
    },
  ],
  [
    'restore',
    {
      usage: 'restore <file>',
      summary: 'Fill a new installation from a backup',
      details: `The database, embedded or not, must be one that Galley has not started on, and
GALLEY_SECRET_KEY must be the key of the installation that was backed up.`,
      takesFile: true,
      run: async (config, file) => (await import('./backup.js')).restoreCommand(config, file),
    },
  ],
  [
    'rotate-key',
    {
      usage: 'rotate-key',
      summary: 'Encrypt all stored secrets with a new key',
      details: `Stop Galley first. Give the present key as GALLEY_SECRET_KEY and the new one as
GALLEY_NEW_SECRET_KEY. A key in secret.key needs neither: a new one is generated.`,
      run: async (config) => (await import('./rotate-key.js')).rotateKey(config),
    },
  ],
]);

/** For one command, or for all. */
export function helpFor(name = ''): string {
  const command = COMMANDS.get(name);
  if (command) return `Usage: galley ${command.usage}\n\n${command.summary}.\n\n${command.details}`;
  const lines = [...COMMANDS.values()].map(
    ({ usage, summary }) => `  ${usage.padEnd(31)}${summary}`,
  );
  return `Usage: galley <command>

Commands:
${lines.join('\n')}

Options:
  -h, --help                     Show this help, or a command's
  -v, --version                  Show the version

Settings come from environment variables: see docs/configuration.md.`;
}
