import { ApiError, type HttpRequest } from '#platform/http';
import { valueAt } from '#platform/json';
import { type Handshake, textOf, type WebhookRequest } from './webhook-sender.js';

/** Answers a HEAD or a GET. They are not signed: knowing the URL is all that they show. */
export function answerUrlCheck({ method, query }: HttpRequest): Handshake {
  if (method === 'HEAD')
    return { reason: 'A HEAD request checked the URL, as Trello does.', answer: '' };
  const challenge = textOf(valueAt(query, ['hub.challenge']));
  if (challenge && valueAt(query, ['hub.mode']) === 'subscribe')
    return { reason: "Meta's challenge was answered.", answer: challenge };
  const message = 'A GET starts no run. Send events to this URL with POST.';
  throw new ApiError('method_not_allowed', message);
}

/** Microsoft's services check a URL with a POST. */
export function findMicrosoftHandshake(
  { headers, body }: WebhookRequest,
  query: unknown,
  input: unknown,
): Handshake | undefined {
  // Graph has the first spelling, and SharePoint the second.
  const token = textOf(valueAt(query, ['validationToken']) ?? valueAt(query, ['validationtoken']));
  if (token && body.length === 0)
    return { reason: "Microsoft's validation token was answered.", answer: token };

  if (headers['aeg-event-type'] !== 'SubscriptionValidation') return undefined;
  const validationResponse = textOf(valueAt(input, ['0', 'data', 'validationCode']));
  if (!validationResponse) return undefined;
  return { reason: "Event Grid's validation code was answered.", answer: { validationResponse } };
}
