import { StartupError } from '#platform/config';

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /certificate/i,
    "Add sslrootcert=<file> to the URL, with the server's authority, or sslmode=no-verify.",
  ],
  [/does not support SSL/, 'Turn TLS on there, or put sslmode=disable in the URL.'],
  [/no encryption|SSL.* required|insecure/, 'Add sslmode=verify-full to the URL.'],
  [/password|authentication/i, "Check the URL's user and password."],
  [/database .* does not exist|no such database/, 'Create the database first.'],
];

/** An error with advice for the operator. It names the host, and never the password. */
export function connectionError(url: string, cause: unknown): StartupError {
  const { message, code } = cause as NodeJS.ErrnoException;
  const reason = message || String(code);
  const [, advice = 'Check that it runs, and the host and port in the URL.'] =
    ADVICE.find(([symptom]) => symptom.test(reason)) ?? [];
  return new StartupError(
    `Cannot connect to Postgres at ${new URL(url).host}: ${reason}. ${advice}`,
    { cause },
  );
}
