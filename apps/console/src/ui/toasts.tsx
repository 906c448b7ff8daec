import { CloseButton, Group } from '@mantine/core';
import { type ReactNode, useSyncExternalStore } from 'react';
import { Notice, type Tone } from './states';

interface Toast {
  readonly id: number;
  readonly message: string;
  readonly tone: Tone;
}

let shown: Toast[] = [];
let lastId = 0;
const listeners = new Set<() => void>();

function show(toasts: Toast[]): void {
  shown = toasts;
  for (const listener of listeners) listener();
}

function dismiss(id: number): void {
  show(shown.filter((other) => other.id !== id));
}

export function dismissAll(): void {
  show([]);
}

/** Good news goes by itself. Anything else stays until it is closed. */
export function toast(message: string, tone: Tone = 'good'): void {
  const id = ++lastId;
  show([...shown.filter((other) => other.message !== message), { id, message, tone }]);
  if (tone === 'good') setTimeout(() => dismiss(id), 4000);
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function Toasts(): ReactNode {
  const toasts = useSyncExternalStore(subscribe, () => shown);
  return (
    <div className="toasts" aria-live="polite">
      {toasts.map(({ id, message, tone }) => (
        <Notice key={id} tone={tone}>
          <Group wrap="nowrap" justify="space-between">
            {message}
            <CloseButton size="sm" aria-label="Dismiss" onClick={() => dismiss(id)} />
          </Group>
        </Notice>
      ))}
    </div>
  );
}
