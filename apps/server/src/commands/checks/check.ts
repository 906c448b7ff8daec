/** Answers with what it found, or throws with what to fix. */
export type Check = () => Promise<string> | string;

/** Galley works, but not as well as it could. */
export class Warning extends Error {}
