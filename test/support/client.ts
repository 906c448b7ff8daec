/** An HTTP caller. `send` answers with whatever came back; the verbs insist on success. */
export class Client {
  constructor(
    public galley,
    public key,
    private headers = {},
  ) {}

  /** A plain object or array goes as JSON; any other body as it is. */
  async send(method, path, body = undefined, headers = {}) {
    const isJson = Array.isArray(body) || body?.constructor === Object;
    const response = await fetch(new URL(path, this.galley.url), {
      method,
      headers: {
        ...(this.key && { authorization: `Bearer ${this.key}` }),
        ...(isJson && { 'content-type': 'application/json' }),
        ...this.headers,
        ...headers,
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const gotJson = text && response.headers.get('content-type')?.startsWith('application/json');
    const { status } = response;
    return { status, headers: response.headers, text, body: gotJson ? JSON.parse(text) : text };
  }

  get = (path) => this.succeed('GET', path);
  post = (path, body = undefined) => this.succeed('POST', path, body);
  put = (path, body) => this.succeed('PUT', path, body);
  delete = (path) => this.succeed('DELETE', path);

  /** The error of a request that must be refused, with its status. */
  async refusal(method, path, body = undefined, headers = {}) {
    const answer = await this.send(method, path, body, headers);
    if (answer.status < 400) throw new Error(`${method} ${path} was not refused: ${answer.text}`);
    return { status: answer.status, ...answer.body.error };
  }

  private async succeed(method, path, body = undefined) {
    const answer = await this.send(method, path, body);
    if (answer.status >= 400) throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }
}
