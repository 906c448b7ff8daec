/** A publishable key is the host of the application's frontend API, in base64 and ended by `$`. */
function clerkOriginOf(publishableKey: string): string | undefined {
  const decoded = Buffer.from(publishableKey.split('_')[2] ?? '', 'base64').toString();
  const host = /^([a-z\d.-]+)\$$/i.exec(decoded)?.[1];
  return host && `https://${host}`;
}

/** No inline script and no `eval`. The nonce is for the component library's style elements. */
export function consolePolicy(nonce: string, clerkKey: string | undefined): string {
  const clerk = clerkKey && clerkOriginOf(clerkKey);
  const sources = clerk ? `'self' ${clerk}` : "'self'";
  return [
    "default-src 'none'",
    `script-src ${sources}`,
    `connect-src ${sources}`,
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    // Clerk renews its token from a worker.
    ...(clerk ? ['worker-src blob:'] : []),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}
