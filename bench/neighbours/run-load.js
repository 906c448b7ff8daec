import { LOADS } from './loads.js';

const [url, ...names] = process.argv.slice(2);
await Promise.all(names.map((name) => LOADS[name](url)));
process.exit(0);
