import { parseArgs } from 'node:util';
import { Config, StartupError, VERSION } from '#platform/config';
import { COMMANDS, helpFor } from './commands/commands.js';

async function run(name: string, operands: string[], role: string | undefined): Promise<void> {
  const command = COMMANDS.get(name);
  if (!command) throw new StartupError(`There is no command "${name}". See galley --help.`);
  const hasStrayRole = role !== undefined && name !== 'start';
  if (hasStrayRole || operands.length !== (command.takesFile ? 1 : 0)) {
    throw new StartupError(`Use it as: galley ${command.usage}`);
  }
  const config = new Config({ ...process.env, ...(role && { GALLEY_ROLE: role }) });
  await command.run(config, operands[0] ?? '');
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
      role: { type: 'string' },
    },
  });
  const [name = 'help', ...operands] = positionals;
  if (values.version) console.log(VERSION);
  else if (name === 'help') console.log(helpFor(operands[0]));
  else if (values.help) console.log(helpFor(name));
  else await run(name, operands, values.role);
}

/** What the operator can fix gets one line. A fault of Galley's own keeps its stack. */
function explain(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code.startsWith('ERR_PARSE_ARGS'))
    return `galley: ${error.message.split('. ')[0]}. See galley --help.`;
  const isOutside = syscall !== undefined || code === 'service_unavailable' || 'severity' in error;
  return error instanceof StartupError || isOutside ? `galley: ${error.message}` : error;
}

try {
  await main();
  process.exit(0);
} catch (error) {
  console.error(explain(error));
  process.exit(1);
}
