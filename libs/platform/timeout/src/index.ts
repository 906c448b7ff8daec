export { Timeout } from './timeout.js';
