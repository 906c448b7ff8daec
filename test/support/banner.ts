import { execSync } from 'node:child_process';

export const curlLineOf = (galley) => galley.output.match(/curl .*/g).at(-1);
export const paste = (line) => JSON.parse(execSync(line, { encoding: 'utf8' }));
