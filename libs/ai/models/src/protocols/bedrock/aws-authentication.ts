import { type Authentication, bearerAuth } from '../provider-http.js';

const ACCESS_KEY = /^([A-Z\d]{16,128}):([^:]+)(?::(.+))?$/;
const REGION_IN_HOST = /(?:^|\.)bedrock[\w-]*\.([a-z]+(?:-[a-z]+)+-\d+)\./;

/** The key is a Bedrock API key, or an IAM access key as `id:secret` or `id:secret:session-token`. */
export const awsAuthentication: Authentication = (apiKey) => {
  const [, accessKeyId, secretAccessKey, sessionToken] = ACCESS_KEY.exec(apiKey) ?? [];
  if (!accessKeyId || !secretAccessKey) return bearerAuth(apiKey);
  return async ({ url, method, body }) => {
    const { AwsV4Signer } = await import('aws4fetch');
    const { headers } = await new AwsV4Signer({
      url: url.href,
      method,
      body,
      accessKeyId,
      secretAccessKey,
      sessionToken,
      service: 'bedrock',
      region: REGION_IN_HOST.exec(url.hostname)?.[1] ?? 'us-east-1',
    }).sign();
    return Object.fromEntries(headers);
  };
};
