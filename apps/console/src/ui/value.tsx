import { Button } from '@mantine/core';
import { type ReactNode, useMemo, useState } from 'react';
import { count } from './format';
import { Quiet } from './page';

const SHOWN = { characters: 3000, lines: 14 };

interface Props {
  readonly label?: string;
  readonly of: unknown;
  /** For what a person must read before deciding. */
  readonly whole?: boolean;
}

/** A text as it is, or any other value as JSON. Of a long one, the start is shown first. */
export function Value({ label, of, whole = false }: Props): ReactNode {
  const [isOpen, setOpen] = useState(whole);
  const text = useMemo(
    () => (typeof of === 'string' ? of : JSON.stringify(of ?? null, null, 2)),
    [of],
  );
  const start = text.slice(0, SHOWN.characters).split('\n', SHOWN.lines).join('\n');
  return (
    <div>
      <Quiet>{label}</Quiet>
      <pre>{isOpen || start === text ? text : `${start}\n…`}</pre>
      {start !== text && !whole && (
        <Button size="compact-xs" variant="default" mt={4} onClick={() => setOpen(!isOpen)}>
          {isOpen ? 'Show less' : `Show all ${count(text.length)} characters`}
        </Button>
      )}
    </div>
  );
}
