import { headOf, type Source } from '../source.js';

const SIGNATURE = 'd0cf11e0a1b11ae1';
const LAST_SECTOR = 0xfffffffa;
const ENTRY_BYTES = 128;
const MINI_SECTOR_BYTES = 64;
const MINI_STREAM_LIMIT = 4096;

/** Whether it is in the container of Office 97 to 2003. */
export async function isCompoundFile(source: Source): Promise<boolean> {
  return (await headOf(source, 8)).toString('hex') === SIGNATURE;
}

/** Joins a chain of sectors. `table` gives each sector's successor. */
function chainOf(first: number, table: Buffer, sector: (id: number) => Buffer): Buffer {
  const sectors = new Map<number, Buffer>();
  for (let id = first; id < LAST_SECTOR; id = table.readUInt32LE(id * 4)) {
    if (sectors.has(id) || id * 4 >= table.length) throw new Error('its sectors do not link up');
    sectors.set(id, sector(id));
  }
  return Buffer.concat([...sectors.values()]);
}

/**
 * The streams at the top level of that container (MS-CFB). The package `cfb` loads every stream at
 * once, and this also runs in the server's own process, to detect a file's type.
 */
export class CompoundFile {
  private readonly sectorBytes: number;
  private readonly table: Buffer;
  private readonly root: Buffer;
  private readonly entries = new Map<string, Buffer>();

  constructor(private readonly bytes: Buffer) {
    this.sectorBytes = bytes.readUInt16LE(30) === 12 ? 4096 : 512;
    this.table = this.readAllocationTable();
    const directory = this.readChain(bytes.readUInt32LE(48));
    this.root = directory.subarray(0, ENTRY_BYTES);
    // A set visits what is added while it is walked, and each entry only once.
    const ids = new Set([this.root.readUInt32LE(76)]);
    for (const id of ids) {
      if (id >= LAST_SECTOR) continue;
      const entry = directory.subarray(id * ENTRY_BYTES, (id + 1) * ENTRY_BYTES);
      ids.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
      this.entries.set(
        entry.toString('utf16le', 0, entry.readUInt16LE(64) - 2).toLowerCase(),
        entry,
      );
    }
  }

  has(name: string): boolean {
    return this.entries.has(name.toLowerCase());
  }

  read(name: string): Buffer {
    const entry = this.entries.get(name.toLowerCase());
    if (!entry) throw new Error(`its stream ${name} is missing`);
    const [first, size] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    const content = size < MINI_STREAM_LIMIT ? this.readMiniChain(first) : this.readChain(first);
    if (content.length < size) throw new Error('it is cut short');
    return content.subarray(0, size);
  }

  private readSector(id: number): Buffer {
    const start = (id + 1) * this.sectorBytes;
    if (start >= this.bytes.length) throw new Error('it is cut short');
    return this.bytes.subarray(start, start + this.sectorBytes);
  }

  private readChain(first: number): Buffer {
    return chainOf(first, this.table, (id) => this.readSector(id));
  }

  private readMiniChain(first: number): Buffer {
    const store = this.readChain(this.root.readUInt32LE(116));
    return chainOf(first, this.readChain(this.bytes.readUInt32LE(60)), (id) =>
      store.subarray(id * MINI_SECTOR_BYTES, (id + 1) * MINI_SECTOR_BYTES),
    );
  }

  private readAllocationTable(): Buffer {
    const needed = Math.ceil((this.bytes.length * 4) / this.sectorBytes ** 2) + 1;
    const count = Math.min(needed, this.bytes.readUInt32LE(44));
    const sectors: Buffer[] = [];
    // The header lists the table's first sectors, and a chain of further lists has the rest.
    let [list, next] = [this.bytes.subarray(76, 512), this.bytes.readUInt32LE(68)];
    for (let at = 0; sectors.length < count; at += 4) {
      if (at === list.length) {
        const more = this.readSector(next);
        [list, next, at] = [more.subarray(0, -4), more.readUInt32LE(this.sectorBytes - 4), 0];
      }
      sectors.push(this.readSector(list.readUInt32LE(at)));
    }
    return Buffer.concat(sectors);
  }
}
