import { hash } from 'node:crypto';

/** The text of a statement. All that the code builds in the same way share one. */
export class Shape {
  private knownText?: string;
  private knownName?: string;

  /** The text between the parameters: always one more piece than there are parameters. */
  constructor(readonly pieces: readonly string[]) {}

  get text(): string {
    return (this.knownText ??= this.pieces.reduce((text, piece, at) => `${text}$${at}${piece}`));
  }

  /** For a prepared statement. */
  get name(): string {
    return (this.knownName ??= `g${hash('sha1', this.text, 'hex').slice(0, 20)}`);
  }
}

export const PARAMETER = new Shape(['', '']);

/** A tree of the shapes that have been built: first by template, then by each part in turn. */
interface Branch {
  readonly next: WeakMap<object, Branch>;
  shape?: Shape;
}

const built: Branch = { next: new WeakMap() };

function follow({ next }: Branch, key: object): Branch {
  let branch = next.get(key);
  if (!branch) next.set(key, (branch = { next: new WeakMap() }));
  return branch;
}

function spliced(template: readonly string[], parts: readonly Shape[]): Shape {
  const pieces: string[] = [];
  let open = template[0] ?? '';
  parts.forEach(({ pieces: [first = '', ...rest] }, index) => {
    open += first;
    for (const piece of rest) {
      pieces.push(open);
      open = piece;
    }
    open += template[index + 1] ?? '';
  });
  return new Shape([...pieces, open]);
}

/** `template` with `parts` in its gaps. */
export function shapeOf(template: TemplateStringsArray, parts: readonly Shape[]): Shape {
  const branch = parts.reduce(follow, follow(built, template));
  return (branch.shape ??= spliced(template, parts));
}
