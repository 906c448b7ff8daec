import { LOADS } from './loads.js';

const [name, url] = process.argv.slice(2);
await LOADS[name](url);
process.exit(0);
