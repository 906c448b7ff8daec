/** Returns what it found, or throws an error that says what to fix. */
export type Check = () => Promise<string> | string;

/** Galley works, but not as well as it could. */
export class CheckWarning extends Error {}
