export class MissingFile extends Error {
  constructor(key: string) {
    super(`The file ${key} is not in the store.`);
  }
}

export class FileTooLarge extends Error {}
