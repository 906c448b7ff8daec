export { InstallationKeys, writeKeyFile } from './installation-keys.js';
export { SecretBox } from './secret-box.js';
export { digestOf, isSameSecret, newToken } from './tokens.js';
