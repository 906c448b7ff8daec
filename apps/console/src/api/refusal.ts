import type { ErrorView } from './schema';

/** What the API refused, or what a form could not send, with a message for each field at fault. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status = 400,
    readonly fields: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }

  static at(field: string, message: string): Refusal {
    return new Refusal(message, 400, { [field]: message });
  }

  static from(status: number, body: unknown): Refusal {
    const error = (body as { error?: ErrorView } | undefined)?.error;
    if (!error?.message) return new Refusal(`Galley answered with status ${status}.`, status);
    const fields = error.param ? { [error.param]: error.message } : {};
    for (const { field, message } of error.details ?? []) {
      if (typeof field === 'string' && typeof message === 'string') fields[field] = message;
    }
    return new Refusal(error.message, status, fields);
  }
}

export const UNREACHABLE = 'Galley cannot be reached. Check your connection, and try again.';
