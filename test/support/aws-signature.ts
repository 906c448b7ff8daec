import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import { MODEL_KEY } from './model-server.js';

export const IAM = { accessKeyId: 'AKIAOFTHETESTS000000', secretAccessKey: MODEL_KEY };

class Sha256 {
  hash;
  constructor(secret) {
    this.hash = secret ? createHmac('sha256', secret) : createHash('sha256');
  }
  update(data) {
    this.hash.update(data);
  }
  digest() {
    return Promise.resolve(this.hash.digest());
  }
}

/** Whether AWS's own signer gives a request to Bedrock the signature that it came with. */
export async function hasAwsSignature({ method, url, headers }, body) {
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)?.[1].split(';');
  if (!names) return false;
  const signer = new SignatureV4({
    credentials: { ...IAM, sessionToken: headers['x-amz-security-token'] },
    service: 'bedrock',
    region: 'us-east-1',
    sha256: Sha256,
    applyChecksum: false,
  });
  const date = headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:');
  const signed = await signer.sign(
    {
      method,
      path: url,
      body,
      headers: Object.fromEntries(names.map((one) => [one, headers[one]])),
    },
    { signingDate: new Date(date) },
  );
  return signed.headers.authorization === headers.authorization;
}
