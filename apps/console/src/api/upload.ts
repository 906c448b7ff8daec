import { addressOf, type Answer, type Request, type Route } from './client';
import { credentials } from './credentials';
import { Refusal, UNREACHABLE } from './refusal';

/** Not `fetch`, which cannot tell how much has been sent. */
export async function upload<R extends Route>(
  route: R,
  request: Request<R>,
  file: File,
  onProgress: (percent: number) => void,
): Promise<Answer<R>> {
  const { method, url } = addressOf(route, request);
  const call = new XMLHttpRequest();
  call.open(method, url);
  call.responseType = 'json';
  for (const [name, value] of Object.entries(await credentials.headers()))
    call.setRequestHeader(name, value);
  call.upload.onprogress = ({ loaded, total }) => onProgress((100 * loaded) / total);
  const body = new FormData();
  body.append('file', file);
  await new Promise((resolve, reject) => {
    call.onload = resolve;
    call.onerror = () => reject(new Error(UNREACHABLE));
    call.send(body);
  });
  if (call.status >= 300) throw Refusal.from(call.status, call.response);
  return call.response as Answer<R>;
}
