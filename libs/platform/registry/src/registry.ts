/**
 * The one way for a library to call code from a library above it. The lower one declares an
 * interface, and provides a subclass of this. The higher one registers in its constructor.
 */
export abstract class Registry<Implementation> {
  private readonly implementations: Implementation[] = [];

  register(implementation: Implementation): void {
    this.implementations.push(implementation);
  }

  /** In the order in which they registered. */
  getAll(): readonly Implementation[] {
    return this.implementations;
  }

  /** For an interface that exactly one library implements. */
  getOnly(): Implementation {
    const [only, another] = this.implementations;
    if (only !== undefined && another === undefined) return only;
    const { length } = this.implementations;
    throw new Error(`${this.constructor.name} needs one implementation, and has ${length}.`);
  }
}
