import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const KEY = 'the-key-of-the-vector-models';
/** Words of one meaning share a dimension. */
const MEANINGS = [/car|automobile|vehicle/gi, /dog|puppy|hound/gi, /money|refund|cash/gi];

/** A stand-in for an embedding provider and a reranker, on loopback. */
export class VectorModels {
  dimensions = 4;
  /** `{path, body}` */
  calls = [];
  /** Awaited before each call is answered. It may answer with a status to refuse with. */
  before;
  env;
  private server = createServer(async (request, response) => {
    const call = { path: request.url, body: await json(request) };
    this.calls.push(call);
    const refusal =
      request.headers.authorization === `Bearer ${KEY}` ? await this.before?.(call) : 401;
    const answer = refusal ? { message: 'scripted' } : this.routes[call.path](call.body);
    response
      .writeHead(refusal || 200, { 'content-type': 'application/json' })
      .end(JSON.stringify(answer));
  });

  private routes = {
    '/v1/embeddings': ({ input }) => ({
      data: input.map((text, index) => ({ index, embedding: this.vectorOf(text) })).reverse(),
      usage: { prompt_tokens: input.length },
    }),
    // It likes short passages.
    '/v2/rerank': ({ documents }) => ({
      results: documents
        .map(({ length }, index) => ({ index, relevance_score: 1 / length }))
        .sort((a, b) => b.relevance_score - a.relevance_score),
    }),
  };

  static async start() {
    const models = new VectorModels();
    await once(models.server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${models.server.address().port}`;
    models.env = {
      embedding: {
        EMBEDDING_MODEL: 'embed-1',
        EMBEDDING_BASE_URL: `${url}/v1`,
        EMBEDDING_API_KEY: KEY,
      },
      rerank: { RERANK_MODEL: 'rerank-1', RERANK_BASE_URL: `${url}/v2`, RERANK_API_KEY: KEY },
    };
    return models;
  }

  /** Keeps calls that hold `text` waiting until the function that it returns is called. */
  hold(text) {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    this.before = ({ body }) => body.input?.join().includes(text) && released;
    return () => release();
  }

  batchesWith(text) {
    return this.calls
      .map(({ body }) => body.input ?? [])
      .filter((input) => input.join().includes(text));
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  private vectorOf(text) {
    const counts = MEANINGS.map((words) => text.match(words)?.length ?? 0);
    return Array.from({ length: this.dimensions }, (_, index) => counts[index] ?? 0.1);
  }
}
