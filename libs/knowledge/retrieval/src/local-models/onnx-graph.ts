// Writes the few messages of ONNX's protocol buffers that a plain graph needs. The numbers are those
// of the fields in onnx.proto.

const [FLOAT, INT64] = [1, 7];
const [IR_VERSION, OPSET] = [9, 20];

type Fields = readonly (readonly [field: number, value: number | string | Buffer])[];

function varint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push((rest % 128) + 128);
  return Buffer.from([...bytes, rest]);
}

function message(fields: Fields): Buffer {
  return Buffer.concat(
    fields.flatMap(([field, value]) => {
      if (typeof value === 'number') return [varint(field * 8), varint(value)];
      const bytes = typeof value === 'string' ? Buffer.from(value) : value;
      return [varint(field * 8 + 2), varint(bytes.length), bytes];
    }),
  );
}

function repeated(field: number, values: readonly Fields[number][1][]): Fields {
  return values.map((value) => [field, value]);
}

function floatBytes(value: number): Buffer {
  return Buffer.from(Float32Array.of(value).buffer);
}

/** A list, a whole number, or a fraction. */
function attribute([name, value]: [string, number | number[]]): Buffer {
  if (Array.isArray(value)) return message([[1, name], [20, 7], ...repeated(8, value)]);
  if (Number.isInteger(value))
    return message([
      [1, name],
      [20, 2],
      [3, value],
    ]);
  return Buffer.concat([
    message([
      [1, name],
      [20, 1],
    ]),
    varint(2 * 8 + 5),
    floatBytes(value),
  ]);
}

function valueInfo(name: string, type: number): Buffer {
  return message([
    [1, name],
    [2, message([[1, message([[1, type]])]])],
  ]);
}

/** Each method returns the name of the value that it adds. */
export class OnnxGraph {
  private readonly fields: Fields[number][] = [[2, 'model']];

  input(name: string): string {
    this.fields.push([11, valueInfo(name, INT64)]);
    return name;
  }

  floats(dims: readonly number[], bytes: Buffer): string {
    return this.tensor(FLOAT, dims, bytes);
  }

  float(value: number): string {
    return this.floats([], floatBytes(value));
  }

  integers(...values: number[]): string {
    return this.tensor(
      INT64,
      [values.length],
      Buffer.from(BigInt64Array.from(values, BigInt).buffer),
    );
  }

  node(
    operator: string,
    inputs: readonly string[],
    attributes: Record<string, number | number[]> = {},
  ): string {
    const name = `value${this.fields.length}`;
    const settings = repeated(5, Object.entries(attributes).map(attribute));
    this.fields.push([1, message([...repeated(1, inputs), [2, name], [4, operator], ...settings])]);
    return name;
  }

  toModel(output: string): Buffer {
    const graph = message([...this.fields, [12, valueInfo(output, FLOAT)]]);
    return message([
      [1, IR_VERSION],
      [8, message([[2, OPSET]])],
      [7, graph],
    ]);
  }

  private tensor(type: number, dims: readonly number[], bytes: Buffer): string {
    const name = `value${this.fields.length}`;
    this.fields.push([5, message([...repeated(1, dims), [2, type], [8, name], [9, bytes]])]);
    return name;
  }
}
