const MAX_NAME_CHARACTERS = 200;

/** `name`, or else the first of `name-copy`, `name-copy-2` and so on that is not taken. */
export async function findFreeName(
  name: string,
  isTaken: (name: string) => Promise<boolean>,
): Promise<string> {
  let candidate = name;
  for (let copy = 1; await isTaken(candidate); copy++) {
    const suffix = copy === 1 ? '-copy' : `-copy-${copy}`;
    candidate = name.slice(0, MAX_NAME_CHARACTERS - suffix.length).toWellFormed() + suffix;
  }
  return candidate;
}
