import { setTimeout as sleep } from 'node:timers/promises';

/** One workspace's documents, through the API. */
export class Library {
  constructor(url, key) {
    this.url = url;
    this.headers = { authorization: `Bearer ${key}` };
  }

  async call(method, path, body) {
    const response = await fetch(new URL(`/api/documents${path}`, this.url), {
      method,
      headers: this.headers,
      body,
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error.message);
    return answer;
  }

  get(path) {
    return this.call('GET', path);
  }

  upload(filename, content) {
    const form = new FormData();
    form.set('file', new Blob([content]), filename);
    return this.call('POST', '/upload', form);
  }

  async outcomeOf({ id }, onProgress = () => {}) {
    for (;;) {
      const document = await this.get(`/${id}`);
      onProgress(document.progress);
      if (document.status !== 'processing') return document;
      await sleep(50);
    }
  }
}
