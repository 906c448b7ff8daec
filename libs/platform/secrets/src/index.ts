export { InstallationKeys, writeKeyFile } from './installation-keys.js';
export { SecretBox } from './secret-box.js';
export { isSameSecret, newToken, sha256Hex } from './tokens.js';
