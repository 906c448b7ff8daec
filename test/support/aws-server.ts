import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const KEY_ID = 'AKIDOFTHETESTS';

function refuse(status, code): never {
  throw Object.assign(new Error(code), { status });
}

function matches(metadata, filter) {
  return Object.entries(filter).every(([name, condition]) =>
    name === '$and'
      ? condition.every((part) => matches(metadata, part))
      : [metadata[name]].flat().some((value) => (condition.$in ?? [condition.$eq]).includes(value)),
  );
}

/** A stand-in for S3, with the bucket `files`, and for S3 Vectors, with `vectors`. On loopback. */
export class AwsServer {
  objects = new Map();
  /** By name: `{dimension, vectors}`. */
  indexes = new Map();
  isDown = false;
  /** For the next requests, one each: a status, `'cut'` to break off within the answer, or nothing. */
  faults = [];
  env;
  private server = createServer(async (request, response) => {
    const body = await buffer(request);
    const url = new URL(request.url, this.env.S3_ENDPOINT);
    const service = url.pathname.startsWith('/files') ? 's3' : 's3vectors';
    try {
      if (this.isDown) refuse(503, 'ServiceUnavailableException');
      const fault = this.faults.shift();
      if (fault === 'cut') {
        response.writeHead(200, { 'content-length': 100 });
        return void response.write('half', () => setTimeout(() => response.destroy(), 100));
      }
      if (fault) refuse(fault, 'InternalError');
      const signed = new RegExp(
        `^AWS4-HMAC-SHA256 Credential=${KEY_ID}/\\d{8}/us-east-1/${service}/`,
      );
      if (!signed.test(request.headers.authorization)) refuse(403, 'AccessDenied');
      response.end(
        service === 's3'
          ? this.file(request.method, url, body)
          : this.vectors(url.pathname, JSON.parse(body)),
      );
    } catch ({ status = 500, message }) {
      response.writeHead(status, { 'x-amzn-errortype': message });
      response.end(service === 's3' ? `<Error><Code>${message}</Code></Error>` : '{}');
    }
  });

  static async start() {
    const aws = new AwsServer();
    await once(aws.server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${aws.server.address().port}`;
    aws.env = {
      AWS_ACCESS_KEY_ID: KEY_ID,
      AWS_SECRET_ACCESS_KEY: 'the-secret-of-the-tests',
      S3_ENDPOINT: url,
      S3_DOCUMENTS_BUCKET: 'files',
      S3_VECTORS_ENDPOINT: url,
      S3_VECTORS_BUCKET: 'vectors',
      S3_VECTORS_ENABLED: 'true',
    };
    return aws;
  }

  /** How many files and vectors it has of that workspace. */
  holdingsOf({ id }) {
    const indexes = [...this.indexes].filter(([name]) => name.startsWith(id));
    return {
      files: [...this.objects.keys()].filter((key) => key.startsWith(`workspaces/${id}/`)).length,
      vectors: indexes.reduce((sum, [, { vectors }]) => sum + vectors.size, 0),
    };
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  private file(method, { pathname, searchParams }, body) {
    const key = pathname.slice('/files/'.length);
    if (method === 'PUT') return void this.objects.set(key, body);
    if (method === 'DELETE') return void this.objects.delete(key);
    if (key) return this.objects.get(key) ?? refuse(404, 'NoSuchKey');
    const keys = [...this.objects.keys()].filter((name) =>
      name.startsWith(searchParams.get('prefix')),
    );
    return `<ListBucketResult>${keys.map((name) => `<Contents><Key>${name}</Key></Contents>`).join('')}</ListBucketResult>`;
  }

  private vectors(path, { vectorBucketName, indexName, ...body }) {
    if (vectorBucketName !== 'vectors') refuse(404, 'NotFoundException');
    const check = (isValid) => isValid || refuse(400, 'ValidationException');
    const index = () => this.indexes.get(indexName) ?? refuse(404, 'NotFoundException');
    const actions = {
      '/CreateIndex': () => {
        check(/^[a-z\d][a-z\d.-]{2,62}$/.test(indexName) && body.distanceMetric === 'cosine');
        if (this.indexes.has(indexName)) refuse(409, 'ConflictException');
        this.indexes.set(indexName, { dimension: body.dimension, vectors: new Map() });
      },
      '/PutVectors': () => {
        check(
          body.vectors.length <= 500 &&
            body.vectors.every(
              ({ data }) => data.float32.length === index().dimension && data.float32.some(Boolean),
            ),
        );
        for (const vector of body.vectors) index().vectors.set(vector.key, vector);
      },
      '/QueryVectors': () => {
        const query = body.queryVector.float32;
        check(body.topK <= 100 && query.length === index().dimension);
        const hits = [...index().vectors.values()]
          .filter(({ metadata }) => matches(metadata, body.filter))
          .map(({ key, data }) => ({
            key,
            distance: 1 - query.reduce((sum, x, at) => sum + x * data.float32[at], 0),
          }));
        return { vectors: hits.sort((a, b) => a.distance - b.distance).slice(0, body.topK) };
      },
      '/GetVectors': () => {
        check(body.keys.length > 0 && body.keys.length <= 100);
        const found = body.keys.flatMap((key) => index().vectors.get(key) ?? []);
        return {
          vectors: found.map(({ key, data }) => (body.returnData ? { key, data } : { key })),
        };
      },
      '/DeleteVectors': () => body.keys.forEach((key) => index().vectors.delete(key)),
      '/ListIndexes': () => ({
        indexes: [...this.indexes.keys()]
          .filter((name) => name.startsWith(body.prefix))
          .map((name) => ({ indexName: name })),
      }),
      '/DeleteIndex': () => void this.indexes.delete(indexName),
    };
    return JSON.stringify(actions[path]() ?? {});
  }
}
