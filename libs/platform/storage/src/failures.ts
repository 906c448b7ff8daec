export class MissingFileError extends Error {
  constructor(key: string) {
    super(`The file ${key} is not in the store.`);
  }
}

export class FileTooLargeError extends Error {}
