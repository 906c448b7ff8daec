import { parseArgs } from 'node:util';
import { Config, StartupError, VERSION } from '#config';
import { start } from './start.js';

const HELP = `Usage: galley <command>

Commands:
  start          Serve until SIGTERM or Ctrl-C, then drain

Options:
  -h, --help     Show this help
  -v, --version  Show the version

Settings come from environment variables: see docs/configuration.md.`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      role: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
    },
  });
  const command = positionals.join(' ');
  if (values.version) console.log(VERSION);
  else if (values.help || command === '') console.log(HELP);
  else if (command === 'start')
    await start(new Config({ ...process.env, ...(values.role && { GALLEY_ROLE: values.role }) }));
  else throw new StartupError(`There is no command "${command}". See galley --help.`);
}

/** What the operator can fix gets one line. A fault of Galley's own keeps its stack. */
function explain(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code.startsWith('ERR_PARSE_ARGS'))
    return `galley: ${error.message.split('. ')[0]}. See galley --help.`;
  return error instanceof StartupError || syscall ? `galley: ${error.message}` : error;
}

try {
  await main();
  process.exit(0);
} catch (error) {
  console.error(explain(error));
  process.exit(1);
}
