export { backUp } from './back-up.js';
export { restore } from './restore.js';
export { rotateSecretKey } from './rotate-key.js';
